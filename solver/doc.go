// Package solver decides difference constraints over time, X - Y <= C.
package solver

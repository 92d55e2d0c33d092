//go:build !linux || arm

package datafile

import "os"

func startSync(*os.File) {}

//go:build !linux

package job

func preferHugePages(int64) {}

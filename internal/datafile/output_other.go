//go:build !linux

package datafile

import (
	"errors"
	"os"
)

// Only Linux has files without a name that can be given one later.

func createUnnamed(string) (*os.File, error) { return nil, errors.ErrUnsupported }

func link(*os.File, string) error { return errors.ErrUnsupported }

// Package zstd lets jobs read and write text that is compressed with Zstandard.
package zstd

import (
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/taclp/taclpc/internal/datafile"
)

// maxWindow is the memory that the zstd command, too, allows a file unless it is told otherwise.
const maxWindow = 128 << 20

func init() {
	datafile.Register("zstd", datafile.Driver{
		Unpack: func(in io.Reader) (io.ReadCloser, error) {
			// With no goroutine of its own, it stops when its reader does.
			decoder, err := zstd.NewReader(in, zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderConcurrency(1))
			if err != nil {
				return nil, err
			}
			return decoder.IOReadCloser(), nil
		},
		Pack: func(out io.Writer) (io.WriteCloser, error) {
			return zstd.NewWriter(out, zstd.WithZeroFrames(true), zstd.WithEncoderConcurrency(1))
		},
	})
}

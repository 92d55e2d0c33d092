package job

import "testing"

// SetPartSize makes parts of about a size, for the length of a test. At 1, each key is a part.
func SetPartSize(t *testing.T, size int64) {
	smallest, largest := smallestPart, largestPart
	t.Cleanup(func() { smallestPart, largestPart = smallest, largest })
	smallestPart, largestPart = size, size
}

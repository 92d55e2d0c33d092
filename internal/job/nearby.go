package job

import (
	"os"
	"path/filepath"
	"slices"
)

// LookNearby makes a built job look for its inputs in its own folder, then in
// the current one, and only then where its source was.
func (j *Job) LookNearby() {
	folders := []string{"."}
	if own, err := os.Executable(); err == nil {
		folders = []string{filepath.Dir(own), "."}
	}
	j.Inputs = slices.Clone(j.Inputs)
	for i := range j.Inputs {
		j.Inputs[i].Folders = slices.Concat(folders, j.Inputs[i].Folders)
	}
}

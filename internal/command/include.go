package command

import (
	"os"
	"path/filepath"

	"github.com/taclp/taclpc/frontend"
)

// A shelf holds the files of a program, so that each is included once, by whatever path it is named.
type shelf struct {
	Notation
	files []*frontend.File
	infos []os.FileInfo
}

// read reads a file, whether or not it has been read before.
func (s *shelf) read(path string) (*frontend.File, error) {
	data, err := readText(path)
	if err != nil {
		return nil, err
	}
	file, err := s.decode(path, data)
	if err != nil {
		return nil, err
	}
	s.add(file)
	return file, nil
}

// add lets a file include others, and be included.
func (s *shelf) add(file *frontend.File) {
	info, _ := os.Stat(file.Name)
	s.files, s.infos, file.Include = append(s.files, file), append(s.infos, info), s.beside(file.Name)
}

// beside returns the function by which the file at a path includes others.
func (s *shelf) beside(outer string) func(string) (*frontend.File, error) {
	return func(path string) (*frontend.File, error) {
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(outer), path)
		}
		info, _ := os.Stat(path)
		for i, known := range s.infos {
			if os.SameFile(known, info) {
				return s.files[i], nil
			}
		}
		return s.read(path)
	}
}

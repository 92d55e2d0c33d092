// Package taclpc holds the source of the packages that generated code carries.
// It is here because a package can embed only what lies beneath it. It serves
// the command in cmd/taclpc, and is not an interface for other programs.
package taclpc

import "embed"

// Sources has the files of those packages, by their paths in the module, and the versions of the libraries that some need.
//
//go:embed lattice/*.go solver/*.go runtime/*.go runtime/term/*.go runtime/storage/*.go internal/datafile/*.go internal/job/*.go
//go:embed internal/format/*/*.go go.mod go.sum
var Sources embed.FS

package main

// The formats that need a library. A built job links only those that it uses.
import (
	_ "github.com/taclp/taclpc/internal/format/parquet"
	_ "github.com/taclp/taclpc/internal/format/postgres"
	_ "github.com/taclp/taclpc/internal/format/sqlite"
	_ "github.com/taclp/taclpc/internal/format/xlsx"
	_ "github.com/taclp/taclpc/internal/format/zstd"
)

module github.com/taclp/taclpc/bench

go 1.26.0

require github.com/taclp/taclpc v0.0.0

replace github.com/taclp/taclpc => ../

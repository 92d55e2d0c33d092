module example.com/inquest

go 1.26

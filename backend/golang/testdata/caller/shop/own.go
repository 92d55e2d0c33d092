package shop

// These are all names that a generated package would otherwise have.
type (
	node       struct{}
	Tx         struct{}
	SoldFilter struct{}
)

var program, scale, time, runtimeEngine = 1, 2, 3, 4

func HalfOpen() {}

func (p *Program) HasDouble() {}
func (p *Program) open()      {}
func (p Period) Contains()    {}

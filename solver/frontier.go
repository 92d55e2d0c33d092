package solver

// A visit is what a walk knows of one variable.
type visit struct {
	key  wide  // the least found so far
	via  int32 // the edge by which it was found
	walk uint32
}

type waiting struct {
	key wide
	v   Var
}

// A frontier is the state of Dijkstra's algorithm. Visits carry the number of
// their walk, so starting a new one clears nothing.
type frontier struct {
	visits []visit
	heap   []waiting
	done   []Var
	walk   uint32
}

// start begins a walk over variables numbered below size.
func (f *frontier) start(size int) {
	if len(f.visits) < size {
		f.visits = append(f.visits, make([]visit, size-len(f.visits))...)
	}
	if f.walk++; f.walk == 0 {
		clear(f.visits)
		f.walk = 1
	}
	f.heap, f.done = f.heap[:0], f.done[:0]
}

func (f *frontier) reached(v Var) bool { return f.visits[v].walk == f.walk }

// offer records a way to v, unless one as short is known.
func (f *frontier) offer(v Var, key wide, via int32) {
	if f.reached(v) && !key.less(f.visits[v].key) {
		return
	}
	f.visits[v] = visit{key, via, f.walk}
	i := len(f.heap)
	f.heap = append(f.heap, waiting{})
	for ; i > 0 && key.less(f.heap[(i-1)/2].key); i = (i - 1) / 2 {
		f.heap[i] = f.heap[(i-1)/2]
	}
	f.heap[i] = waiting{key, v}
}

// next returns the waiting variable with the least key, or Zero if none is left.
func (f *frontier) next() (Var, wide) {
	for len(f.heap) > 0 {
		if top := f.pop(); top.key == f.visits[top.v].key {
			f.done = append(f.done, top.v)
			return top.v, top.key
		}
	}
	return Zero, wide{}
}

func (f *frontier) pop() waiting {
	size := len(f.heap) - 1
	top, last := f.heap[0], f.heap[size]
	i := 0
	for child := 1; child < size; i, child = child, 2*child+1 {
		if child+1 < size && f.heap[child+1].key.less(f.heap[child].key) {
			child++
		}
		if !f.heap[child].key.less(last.key) {
			break
		}
		f.heap[i] = f.heap[child]
	}
	f.heap[i] = last
	f.heap = f.heap[:size]
	return top
}

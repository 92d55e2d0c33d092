package term

import (
	"strconv"
	"sync"
	"testing"

	"github.com/taclp/taclpc/lattice"
)

func TestViewsAgree(t *testing.T) {
	const values = 3000
	shared := Share(NewSymbols(lattice.Discrete))
	var words [4][values]Term
	var views sync.WaitGroup
	for i := range words {
		views.Go(func() {
			view := shared.View()
			for n := range values {
				name := "name " + strconv.Itoa(n)
				atom := view.Atom([]byte(name))
				if words[i][n] = view.Compound(atom.Functor(1), atom); string(view.Name(view.Argument(words[i][n], 0))) != name {
					t.Errorf("%s cannot be read back", name)
				}
				if view.Peek(n > 100); n > 100 && (view.Atom([]byte(name)) != atom || view.Atom([]byte("new")) != Unset) {
					t.Errorf("a peek at %s is wrong", name)
				}
				view.Peek(false)
			}
		})
	}
	views.Wait()
	if words[0] != words[1] || words[0] != words[2] || words[0] != words[3] {
		t.Error("two views have different words for one value")
	}
	mark := shared.Mark()
	later := shared.View().Atom([]byte("later"))
	kept := shared.Before(mark)
	if atom := kept.Atom([]byte("name 7")); kept.Compound(atom.Functor(1), atom) != words[0][7] || kept.Atom([]byte("other")) != later {
		t.Error("the values before a mark are not those that it had")
	}
}

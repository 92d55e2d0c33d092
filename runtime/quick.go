package runtime

// Quick arithmetic is for small integers alone, and short enough to be inlined.
// For any other operand or result it gives Unknown, which then spreads to the
// whole expression; compiled code checks once, and takes the general way.

// Unknown is no term.
const Unknown Term = 0

// QuickAdd returns a+b, or Unknown.
func QuickAdd(a, b Term) Term {
	if sum := a + (b - tagInt); BothSmall(a, b) && (a^sum)&(b^sum) >= 0 {
		return sum
	}
	return Unknown
}

// QuickSubtract returns a-b, or Unknown.
func QuickSubtract(a, b Term) Term {
	if difference := a - (b - tagInt); BothSmall(a, b) && (a^b)&(a^difference) >= 0 {
		return difference
	}
	return Unknown
}

// QuickMultiply returns a*b, or Unknown.
func QuickMultiply(a, b Term) Term {
	if product, fits := multiplyInts(a.Small(), int64(b-tagInt)); fits && BothSmall(a, b) {
		return Term(product + tagInt)
	}
	return Unknown
}

// QuickQuotient returns a//b, or Unknown.
func QuickQuotient(a, b Term) Term {
	if BothSmall(a, b) && b > tagInt {
		return Small(a.Small() / b.Small())
	}
	return Unknown
}

// QuickModulo returns a mod b, or Unknown.
func QuickModulo(a, b Term) Term {
	if BothSmall(a, b) && a > 0 && b > tagInt {
		return Small(a.Small() % b.Small())
	}
	return Unknown
}

// Quick returns f(a, b), or Unknown.
func (f Function) Quick(a, b Term) Term {
	switch f {
	case Add:
		return QuickAdd(a, b)
	case Subtract:
		return QuickSubtract(a, b)
	case Multiply:
		return QuickMultiply(a, b)
	case Quotient:
		return QuickQuotient(a, b)
	case Modulo:
		return QuickModulo(a, b)
	}
	return Unknown
}

package datafile

// guard is the apostrophe before text that would be taken for something else:
// by a spreadsheet for a formula, or by this package for a number.
const guard = '\''

// needsGuard reports whether text is such. Guards and spaces before it do not
// count, so that text that starts with a guard of its own gets one more.
func needsGuard(text []byte) bool {
	for i, b := range text {
		switch b {
		case guard, ' ':
		case '=', '+', '-', '@', '\t', '\r':
			return true
		default:
			return isPlainNumber(text[i:])
		}
	}
	return false
}

// unguard returns text without the guard that it was given when it was written.
func unguard(text []byte) []byte {
	if len(text) > 1 && text[0] == guard && needsGuard(text[1:]) {
		return text[1:]
	}
	return text
}

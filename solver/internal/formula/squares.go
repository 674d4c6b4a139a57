package formula

// isSumOfSquares reports whether v is a constant plus squares with weights that are not negative.
func isSumOfSquares(v *node) bool {
	return everyTerm(v, func(term *node, sign float64) bool {
		return term.constant() || sign >= 0 && (term.op == opSumSq || term.isSquare())
	}) && !v.constant()
}

// isSquaredNorm reports whether the root of v is a norm that can be 0, and so has a kink where other roots are steep.
func (r *ranges) isSquaredNorm(v *node) bool {
	return everyTerm(v, func(term *node, sign float64) bool {
		return (term.constant() || term.op == opSumSq || term.isSquare() || term.op == opQuad) && sign*r.sign(term) > 0
	}) && r.hull(v).lo == 0
}

// everyTerm takes v apart through sums and constant weights of one sign, and reports whether accept holds
// for each term, which it is given with the sign of its weight.
func everyTerm(v *node, accept func(term *node, sign float64) bool) bool {
	type signed struct {
		v    *node
		sign float64
	}
	seen := map[signed]bool{}
	var walk func(v *node, sign float64) bool
	walk = func(v *node, sign float64) bool {
		if seen[signed{v, sign}] {
			return true
		}
		seen[signed{v, sign}] = true
		switch by, rest := v.scaling(); {
		case v.op == opLinear:
			for i, arg := range v.args {
				if !walk(arg, sign*v.factors[i].sign()) {
					return false
				}
			}
			return true
		case by != nil:
			common := hullOf(by.values).sign()
			return common != 0 && walk(rest, sign*common)
		case v.op == opSum:
			return walk(v.args[0], sign)
		}
		return accept(v, sign)
	}
	return walk(v, 1)
}

// isPNorm reports whether v is sum(u^p)^(1/p) for a p above 1.
func isPNorm(v *node) bool {
	root, ok := v.exponent()
	if !ok || v.args[0].op != opSum || len(v.args[0].args) > 1 {
		return false
	}
	p, _ := v.args[0].args[0].exponent()
	return p > 1 && root == 1/p
}

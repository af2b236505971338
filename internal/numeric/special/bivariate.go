package special

import "math"

// BivariateCDF is P(X ≤ a, Y ≤ b) for standard normals of correlation rho,
// to about 1e-15 absolutely. Package orthant has it with relative accuracy.
func BivariateCDF(a, b, rho float64) float64 {
	switch {
	case rho < -0.7:
		a, b = min(a, b), max(a, b)
		return max(0, CDF(a)-BivariateCDF(a, -b, -rho))
	case rho >= 1:
		return CDF(min(a, b))
	case rho > 0.7:
		// Split the event along X − Y = a − b: that difference is only weakly correlated with either.
		s := math.Sqrt((1 - rho) / 2)
		split := (a - b) / (2 * s)
		return BivariateCDF(-split, a, -s) + BivariateCDF(split, b, -s)
	}
	product := CDF(a) * CDF(b)
	if max(a, b) > 9 || product == 0 {
		return product
	}
	// Plackett's identity, integrated over u = tan(asin(ρ)/2).
	rule := &plackettRules[0]
	if math.Abs(rho) > 0.3 {
		rule = &plackettRules[1]
	}
	end, squares, sum := rho/(1+math.Sqrt(1-rho*rho)), (a*a+b*b)/2, 0.0
	var weights, terms [mostPlackettNodes]float64
	for k, t := range rule.nodes {
		u := end * t
		plus, minus := 1+u*u, (1-u*u)*(1-u*u)
		inverse := 1 / (plus * minus)
		weights[k], terms[k] = rule.weights[k]*minus*inverse, (2*u*a*b-squares*plus)*plus*plus*inverse
	}
	used := terms[:len(rule.nodes)]
	Exps(used, 1, used, 0)
	for k, term := range used {
		sum += weights[k] * term
	}
	return max(0, product+sum*end/math.Pi)
}

const mostPlackettNodes = 12

var plackettRules = func() (rules [2]struct{ nodes, weights []float64 }) {
	for i, n := range []int{7, mostPlackettNodes} {
		rules[i].nodes, rules[i].weights = Legendre(n, 1)
	}
	return rules
}()

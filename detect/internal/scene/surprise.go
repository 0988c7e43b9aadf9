package scene

import "math"

// ShareSurprise is the log-likelihood ratio of k in n, where a share p is
// usual: n·KL(k/n ‖ p). It is 0 unless k is more than usual.
func ShareSurprise(k, n, p float64) float64 {
	if k <= n*p {
		return 0
	}
	surprise := k * math.Log(k/(n*p))
	if k < n {
		surprise += (n - k) * math.Log((n-k)/(n*(1-p)))
	}
	return surprise
}

// CountSurprise is the same for a Poisson count k, where usual is expected.
func CountSurprise(k, usual float64) float64 {
	if k <= usual {
		return 0
	}
	return k*math.Log(k/usual) - k + usual
}

// Usual is how many edges an account would have in a span, if it kept its share of the traffic.
// It had before of them earlier. The counts are of the edges after the span's start and end.
func (l Timeline) Usual(before int, start, end Count) float64 {
	return (float64(before) + 1) * (start.Edges - end.Edges + 1) / (l.Total.Edges - start.Edges + 1)
}

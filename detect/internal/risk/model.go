package risk

import "math"

const (
	// evenSum is the sum of rarities that is a risk of one half. An ordinary account's is about 3.
	evenSum = 10
	// penalty pulls the weights toward 0, and so the risk toward the one with no labels.
	penalty = 3
	// sweeps is enough for the weights to settle.
	sweeps = 60
)

// Evidence is an account's measures against everyone else's.
type Evidence struct {
	// Share is that of the accounts that look at least as bad, by each of the first four measures.
	Share [Group + 1]float64
	// features are 1, those shares' rarities, and every measure's percentile, each with a spread of about 1.
	features [features]float64
	sum      float64
}

const features = 1 + Group + 1 + measures

// Weigh compares an account with the others.
func (t *Table) Weigh(s Signals, out, in int) Evidence {
	e := Evidence{features: [features]float64{1}}
	for i, value := range measuresOf(s, out, in) {
		atMost, atLeast := t.scales[i].shares(value)
		e.features[features-measures+i] = (atMost - atLeast) * math.Sqrt(3)
		if i > Group {
			continue
		}
		e.Share[i] = atLeast
		if i == Life {
			e.Share[i] = atMost
		}
		rarity := -math.Log(e.Share[i])
		e.features[1+i], e.sum = rarity-1, e.sum+rarity
	}
	return e
}

// model corrects the log-odds of the risk with no labels. Its zero value corrects nothing.
type model [features]float64

// untaught is the log-odds with no labels. Findings is what rings and surges add to the sum.
func (e *Evidence) untaught(findings float64) float64 {
	return 2 * math.Log((1+e.sum+findings)/evenSum)
}

func (m *model) logOdds(e *Evidence, findings float64) float64 {
	odds := e.untaught(findings)
	for i, weight := range m {
		odds += weight * e.features[i]
	}
	return odds
}

// Risk is from 0 to 1.
func (t *Table) Risk(e *Evidence, findings, nearness float64) float64 {
	return logistic(t.model.logOdds(e, findings) + nearness)
}

// Effects says how much each measure adds to the log-odds, beside an ordinary account's.
func (t *Table) Effects(e *Evidence) (effects [measures]float64) {
	for i := range effects {
		effects[i] = t.model[features-measures+i] * e.features[features-measures+i]
		if i <= Group {
			effects[i] += (2/(1+e.sum) + t.model[1+i]) * e.features[1+i]
		}
	}
	return effects
}

// Percentile is the share of the accounts that are under this one by a measure, with half of its equals.
func (e *Evidence) Percentile(measure int) float64 {
	return (1 + e.features[features-measures+measure]/math.Sqrt(3)) / 2
}

func logistic(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }

// fit is a logistic regression by coordinate descent. Labels of one kind teach it nothing.
func fit(examples []example) (m model) {
	if fraud := countFraud(examples); fraud == 0 || fraud == len(examples) {
		return m
	}
	odds, evidence := make([]float64, len(examples)), make([]*Evidence, len(examples))
	for i, x := range examples {
		odds[i], evidence[i] = x.evidence.untaught(0), x.evidence
	}
	for range sweeps {
		for f := range m {
			pull := float64(penalty)
			if f == 0 {
				pull = 0.1
			}
			// The curvature is the greatest that there can be, so that no step overshoots.
			slope, curvature := -pull*m[f], pull
			for i, x := range examples {
				value := evidence[i].features[f]
				slope += (x.outcome() - logistic(odds[i])) * value
				curvature += value * value / 4
			}
			m[f] += slope / curvature
			for i := range odds {
				odds[i] += slope / curvature * evidence[i].features[f]
			}
		}
	}
	return m
}

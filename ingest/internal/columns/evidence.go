package columns

import "math"

const (
	rowsToJudge    = 20 // in fewer, numbers can follow a pattern by chance
	greatestRating = 10
)

// SurelyTimes is true of dates, and of numbers that are Unix times of our age.
func (p *Profile) SurelyTimes() bool {
	return p.most(p.dates) || p.spreadsheetDays() || p.numeric() && (10*p.modern >= 9*p.numbers || p.compact == p.numbers || p.most(p.modern) && p.least == 0)
}

// amongSpreadsheetDays is true of numbers that a spreadsheet would show as the years 1954 to 2064.
func (p *Profile) amongSpreadsheetDays() bool { return 20000 <= p.least && p.greatest <= 60000 }

// spreadsheetDays is true if their fractions bear that out.
func (p *Profile) spreadsheetDays() bool {
	return p.amongSpreadsheetDays() && p.timesOfDay > 1 && 2*p.timesOfDay > p.fractions
}

// inOrder allows a few steps back, as logs have.
func (p *Profile) inOrder() bool { return p.numeric() && p.least >= 0 && p.rises > 10*p.falls }

// countsUp is true of times that count from some start. Weights can be sorted too, but are then small or fractions.
func (p *Profile) countsUp() bool {
	if !p.inOrder() {
		return p.even() && p.least == 0 && p.greatest > secondsADay && p.numbers >= rowsToJudge
	}
	longTail := p.least > 0 && p.mean() < p.greatest/20
	return !longTail && (p.fractions == 0 || p.least == 0) && (p.greatest > greatestRating || p.least == 0 && p.rises > 1)
}

// perhapsTimes is true of other sorted numbers, and of large ones that lack the long tail of weights.
func (p *Profile) perhapsTimes() bool {
	if p.inOrder() {
		return p.fractions == 0 || p.numbers >= rowsToJudge
	}
	return p.even() && (p.least == 0 && p.greatest >= 1000 || p.least > 0 && p.greatest >= 1e4 && p.numbers >= rowsToJudge)
}

// even is true of whole numbers without a long tail.
func (p *Profile) even() bool { return p.numeric() && p.fractions == 0 && p.mean() > p.greatest/5 }

// OnlySigns reports whether the column holds just 1 and -1, which could also mean add and remove.
func (p *Profile) OnlySigns() bool { return p.signs == p.filled && p.least < 0 }

// alike reports whether two columns of whole numbers are spread as if they were drawn from one set.
func (p *Profile) alike(q *Profile) bool {
	span := max(p.greatest, q.greatest) - min(p.least, q.least)
	near := func(a, b, share float64) bool { return math.Abs(a-b) <= share*span }
	return min(p.numbers, q.numbers) >= rowsToJudge && p.fractions+q.fractions == 0 && span > greatestRating &&
		near(p.least, q.least, 0.1) && near(p.greatest, q.greatest, 0.1) && near(p.mean(), q.mean(), 0.4) && min(p.mean(), q.mean())-min(p.least, q.least) > span/10
}

func (p *Profile) mean() float64 { return p.sum / float64(p.numbers) }

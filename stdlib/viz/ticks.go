package viz

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/plot"
)

// maxAxisRunes is how many characters of labels and gaps fit along a horizontal axis.
const maxAxisRunes = 46

// A ticker puts ticks on round numbers. It looks at its axis's scale when asked,
// so it stays right if the user changes that.
type ticker struct {
	axis  *plot.Axis
	whole bool
	runes int // the room for labels side by side; 0 if they are stacked
}

func (t ticker) Ticks(lo, hi float64) []plot.Tick {
	s := span{lo, hi}
	_, logarithmic := t.axis.Scale.(plot.LogScale)
	for most := 8; ; most-- {
		var ticks []plot.Tick
		if logarithmic && lo > 0 && hi/lo > 8 {
			ticks = logTicks(s, most)
		} else {
			ticks = linearTicks(s, most, t.whole)
		}
		used := 0
		for _, tick := range ticks {
			if !tick.IsMinor() {
				used += utf8.RuneCountInString(tick.Label) + 1
			}
		}
		if t.runes == 0 || used <= t.runes || most == 3 {
			return ticks
		}
	}
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at
// least size, and that power.
func roundStep(size float64) (step float64, power int) {
	power = int(math.Floor(math.Log10(size)))
	for _, m := range []float64{1, 2, 5} {
		if step = m * math.Pow10(power); step >= size*(1-1e-9) {
			return step, power
		}
	}
	return math.Pow10(power + 1), power + 1
}

// linearTicks divides s into at most the given number of intervals.
func linearTicks(s span, most int, whole bool) []plot.Tick {
	step, power := roundStep(s.width() / float64(most))
	if whole && step < 1 {
		step, power = 1, 0
	}
	size := max(-s.lo, s.hi)
	scientific := size >= 1e7 && power >= 4 || size < 1e-3
	var ticks []plot.Tick
	first := math.Ceil(s.lo/step - 1e-9)
	for k := range most + 1 {
		v := (first + float64(k)) * step
		if !(v <= s.hi+step*1e-9) {
			break
		}
		label := strconv.FormatFloat(v, 'f', max(-power, 0), 64)
		if scientific {
			label = formatScientific(v, int(math.Floor(math.Log10(math.Abs(v))+1e-12))-power+1)
		}
		ticks = append(ticks, plot.Tick{Value: max(s.lo, min(v, s.hi)), Label: trueMinus(label)})
	}
	return ticks
}

func logTicks(s span, most int) []plot.Tick {
	lo, hi := math.Log10(s.lo), math.Log10(s.hi)
	step, _ := roundStep((hi - lo) / float64(most+1))
	stride := max(int(step), 1)
	var ticks []plot.Tick
	add := func(v float64, label string) {
		if v >= s.lo*(1-1e-12) && v <= s.hi*(1+1e-12) {
			ticks = append(ticks, plot.Tick{Value: max(s.lo, min(v, s.hi)), Label: label})
		}
	}
	for power := int(math.Floor(lo)); float64(power) <= math.Ceil(hi); power++ {
		decade := math.Pow10(power)
		switch {
		case hi-lo < 2:
			add(decade, formatNumber(decade, 1))
		case power%stride == 0:
			add(decade, powerOfTen(power))
		case stride <= 5:
			add(decade, "")
		}
		for m := 2.0; m < 10 && hi-lo <= 7; m++ {
			if hi-lo < 2 && (m == 2 || m == 5) {
				add(m*decade, formatNumber(m*decade, 1))
			} else {
				add(m*decade, "")
			}
		}
	}
	return ticks
}

// formatNumber writes v to the given significant digits, without trailing zeros.
func formatNumber(v float64, digits int) string {
	if size := math.Abs(v); size < 1e-3 || size >= 1e6 && size >= math.Pow10(digits) {
		return trueMinus(formatScientific(v, digits))
	}
	return trueMinus(strconv.FormatFloat(roundDigits(v, digits), 'f', -1, 64))
}

func roundDigits(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // cannot fail
	return rounded
}

// formatScientific writes v as in 2.5×10⁶.
func formatScientific(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(roundDigits(v, max(digits, 1)), 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent) // cannot fail
	return mantissa + "×" + powerOfTen(power)
}

var superscripts = strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")

func powerOfTen(power int) string { return "10" + superscripts.Replace(strconv.Itoa(power)) }

func trueMinus(number string) string { return strings.Replace(number, "-", "−", 1) }

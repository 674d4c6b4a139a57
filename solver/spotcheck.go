package solver

func (o *objective) spotCheck(least, greatest float64) error { return nil }

package generics

import "errors"

func ErrorsAsType[E error](err error) (E, bool) {
	target := new(E)
	found := errors.As(err, any(target))
	return *target, found
}

package engine

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Unset returns the names in set that no cell has defined as a variable.
func (e *Engine) Unset(set map[string]string) []string {
	e.stateMu.Lock()
	defer e.stateMu.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(set)), func(name string) bool { return e.applied[name] })
}

// setFromText gives a variable the value that --set spells, keeping its type.
func setFromText(v reflect.Value, text string) error {
	invalid := fmt.Errorf("that is no %s", strings.ReplaceAll(v.Type().String(), "main.", ""))
	parsed := reflect.New(v.Type()).Elem()
	var err error
	switch trimmed := strings.TrimSpace(text); {
	case v.Kind() == reflect.String:
		if unquoted, err := strconv.Unquote(text); err == nil && text[0] != '\'' {
			text = unquoted
		}
		parsed.SetString(text)
	case v.Type() == reflect.TypeFor[time.Duration]():
		var d time.Duration
		d, err = time.ParseDuration(trimmed)
		parsed.SetInt(int64(d))
	case v.CanFloat():
		var x float64
		x, err = strconv.ParseFloat(trimmed, v.Type().Bits())
		parsed.SetFloat(x)
	case v.CanInt() || v.CanUint():
		if x, err := strconv.ParseFloat(trimmed, 64); err == nil && strings.ContainsAny(trimmed, "eE_") && x < 1<<53 {
			trimmed = strconv.FormatFloat(x, 'f', -1, 64) // 1e6
		}
		err = json.Unmarshal([]byte(trimmed), parsed.Addr().Interface())
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Bool:
		if literal, ok := strings.CutPrefix(trimmed, v.Type().String()); ok {
			trimmed = strings.NewReplacer("{", "[", "}", "]").Replace(literal)
		} else if v.Kind() == reflect.Slice && !strings.HasPrefix(trimmed, "[") {
			trimmed = "[" + trimmed + "]"
		}
		err = json.Unmarshal([]byte(trimmed), parsed.Addr().Interface())
	default:
		return fmt.Errorf("only numbers, strings, booleans, durations and slices can be set, and this is a %v", v.Type())
	}
	if err != nil || v.Kind() != reflect.String && strings.Contains(text, "null") {
		return invalid
	}
	v.Set(parsed)
	return nil
}

package rtypes

import (
	"encoding/json"
	"fmt"
	"reflect"
	"runtime"
	"testing"
	"unsafe"
)

func entry(t *testing.T, fn any) Entry {
	_, closure := Split(fn)
	e, err := NewEntry(&closure)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestNamedTypeWithMethod(t *testing.T) {
	d := Begin(Spec{String: "main.Celsius", PkgPath: "main", Named: true, Layout: reflect.TypeFor[float64](), MaxMethods: 1})
	unit := "°C"
	byPointer := entry(t, func(c *float64) string { return fmt.Sprint(*c, unit) })
	byValue := entry(t, func(c float64) string { return fmt.Sprint(c, unit) })
	method := Method{Name: "String", Type: reflect.TypeFor[func() string](), ViaInterface: byPointer, Direct: byPointer}
	valueMethod := method
	valueMethod.Direct = byValue
	d.SetMethods([]Method{valueMethod}, []Method{method})

	list := reflect.MakeSlice(reflect.SliceOf(d.Type()), 1, 1)
	list.Index(0).SetFloat(21.5)
	runtime.GC()
	got := fmt.Sprintf("%T %v %v", list.Interface(), list.Interface(), list.Index(0).Addr().Interface())
	if want := "[]main.Celsius [21.5°C] 21.5°C"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := d.Type().Method(0).Func.Call([]reflect.Value{list.Index(0)})[0].String(); got != "21.5°C" {
		t.Errorf("the method expression gives %q", got)
	}
}

func TestRecursiveStruct(t *testing.T) {
	layout := reflect.TypeFor[struct {
		A int
		B unsafe.Pointer
		C string
	}]()
	d := Begin(Spec{String: "main.Node", PkgPath: "main", Named: true, Layout: layout})
	d.SetFields([]reflect.StructField{
		{Name: "V", Type: reflect.TypeFor[int](), Tag: `json:"v"`},
		{Name: "Next", Type: reflect.PointerTo(d.Type())},
		{Name: "hidden", PkgPath: "main", Type: reflect.TypeFor[string]()},
	})
	node := reflect.New(d.Type()).Interface()
	const text = `{"v":1,"Next":{"v":2,"Next":null}}`
	if err := json.Unmarshal([]byte(text), node); err != nil {
		t.Fatal(err)
	}
	if got, _ := json.Marshal(node); string(got) != text {
		t.Errorf("got %s, want %s", got, text)
	}
}

// The stride must hold across the whole supply, not just at its start.
func TestLastEntry(t *testing.T) {
	entries.used, entryTargets[entryCount-1] = entryCount-1, nil
	defer func() { entries.used = 100 }()
	d := Begin(Spec{String: "main.E", PkgPath: "main", Named: true, Layout: reflect.TypeFor[int](), MaxMethods: 1})
	last := entry(t, func(*int) string { return "last" })
	d.SetMethods([]Method{{Name: "Error", Type: reflect.TypeFor[func() string](), ViaInterface: last}}, nil)
	if got := reflect.Zero(d.Type()).Interface().(error).Error(); got != "last" {
		t.Errorf("got %q", got)
	}
	if _, err := NewEntry(nil); err != ErrNoEntries {
		t.Errorf("past the end: got %v", err)
	}
}

func TestBodyOf(t *testing.T) {
	fn := reflect.MakeFunc(reflect.TypeFor[func(int) int](), func(args []reflect.Value) []reflect.Value { return args })
	if got := BodyOf(fn)([]reflect.Value{reflect.ValueOf(7)})[0].Int(); got != 7 {
		t.Errorf("got %d", got)
	}
}

func TestGoroutine(t *testing.T) {
	other := make(chan unsafe.Pointer)
	go func() { other <- Goroutine() }()
	if g := Goroutine(); g == <-other || StackInUse(g) == 0 || StackInUse(g) > 1<<20 {
		t.Errorf("goroutine %p uses %d bytes of stack", g, StackInUse(g))
	}
}

package generics

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/entroprox/entroprox/stdlib"
)

func TestEveryFunctionOfTheGenericPackagesIsHere(t *testing.T) {
	importer := stdlib.NewImporter(token.NewFileSet())
	for _, path := range []string{"cmp", "errors", "iter", "maps", "reflect", "slices", "sync"} {
		pkg, _ := importer.Import(path)
		source, _ := Source.ReadFile(path + ".go")
		for _, name := range pkg.Scope().Names() {
			fn, ok := pkg.Scope().Lookup(name).(*types.Func)
			if ok && fn.Exported() && fn.Signature().TypeParams().Len() > 0 &&
				!strings.Contains(string(source), "func "+strings.ToUpper(path[:1])+path[1:]+name+"[") {
				t.Errorf("%s.%s is missing", path, name)
			}
		}
	}
}

// Each pair must agree on its result, its panic, and what it leaves in the array.
func TestSameAsTheStandardLibrary(t *testing.T) {
	type list = []float64
	random := rand.New(rand.NewPCG(3, 4))
	byFloor := func(a, b float64) int { return cmp.Compare(math.Floor(a), math.Floor(b)) }
	near := func(a, b float64) bool { return math.Abs(a-b) < 1 }
	small := func(x float64) bool { return x < 2 }
	var other list
	var i, j int
	var x float64
	pairs := map[string][2]func(list) any{
		"Replace": {func(s list) any { return slices.Replace(s, i, j, s[:len(s)/2]...) }, func(s list) any { return SlicesReplace(s, i, j, s[:len(s)/2]...) }},
		"Insert":  {func(s list) any { return slices.Insert(s, i, other...) }, func(s list) any { return SlicesInsert(s, i, other...) }},
		"Delete":  {func(s list) any { return slices.Delete(s, i, j) }, func(s list) any { return SlicesDelete(s, i, j) }},
		"Filter":  {func(s list) any { return slices.DeleteFunc(s, small) }, func(s list) any { return SlicesDeleteFunc(s, small) }},
		"Compact": {func(s list) any { return slices.CompactFunc(s, near) }, func(s list) any { return SlicesCompactFunc(s, near) }},
		"Grow":    {func(s list) any { return cap(slices.Grow(s, i)) }, func(s list) any { return cap(SlicesGrow(s, i)) }},
		"Concat":  {func(s list) any { return slices.Concat(s, other) }, func(s list) any { return SlicesConcat(s, other) }},
		"Repeat":  {func(s list) any { return slices.Repeat(s, i) }, func(s list) any { return SlicesRepeat(s, i) }},
		"Chunk":   {func(s list) any { return slices.Collect(slices.Chunk(s, i)) }, func(s list) any { return SlicesCollect(SlicesChunk(s, i)) }},
		"Compare": {func(s list) any { return slices.Compare(s, other) }, func(s list) any { return SlicesCompareFunc(s, other, CmpCompare) }},
		"Min":     {func(s list) any { return slices.Min(s) }, func(s list) any { return SlicesMin(s) }},
		"MaxFunc": {func(s list) any { return slices.MaxFunc(s, byFloor) }, func(s list) any { return SlicesMaxFunc(s, byFloor) }},
		"Reverse": {func(s list) any { slices.Reverse(s); return 0 }, func(s list) any { SlicesReverse(s); return 0 }},
		"Sort":    {func(s list) any { slices.Sort(s); return 0 }, func(s list) any { SlicesSort(s); return 0 }},
		"Ties":    {func(s list) any { slices.SortFunc(s, byFloor); return 0 }, func(s list) any { SlicesSortFunc(s, byFloor); return 0 }},
		"Search": {
			func(s list) any { slices.Sort(s); return fmt.Sprint(slices.BinarySearch(s, x)) },
			func(s list) any { slices.Sort(s); return fmt.Sprint(SlicesBinarySearchFunc(s, x, CmpCompare)) },
		},
		"Maps": {
			func(s list) any {
				return maps.Equal(maps.Collect(slices.All(s)), maps.Clone(maps.Collect(slices.Backward(s))))
			},
			func(s list) any {
				return MapsEqualFunc(MapsCollect(SlicesAll(s)), MapsClone(MapsCollect(SlicesBackward(s))), func(a, b float64) bool { return a == b })
			},
		},
	}
	draw := func() list {
		s := make(list, random.IntN(30))
		for k := range s {
			if s[k] = float64(random.IntN(12)) / 2; random.IntN(40) == 0 {
				s[k] = math.NaN()
			}
		}
		return s
	}
	outcome := func(f func(list) any, array list, length int) (text string) {
		array = slices.Clone(array)[:len(array):len(array)]
		defer func() { text += fmt.Sprint(recover(), array) }()
		return fmt.Sprintf("%#v", f(array[:length]))
	}
	for range 2000 {
		array := draw()
		length := random.IntN(len(array) + 1)
		other, i, j, x = draw(), random.IntN(length+3)-1, random.IntN(length+2), float64(random.IntN(12))/2
		for name, pair := range pairs {
			if want, got := outcome(pair[0], array, length), outcome(pair[1], array, length); got != want {
				t.Fatalf("%s of %v[:%d] with %d, %d, %v:\ngot  %s\nwant %s", name, array, length, i, j, other, got, want)
			}
		}
	}
}

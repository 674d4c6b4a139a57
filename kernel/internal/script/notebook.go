package script

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// notebook is what we use of nbformat 4.
type notebook struct {
	Format   int `json:"nbformat"`
	Metadata struct {
		Kernelspec   struct{ Language string }
		LanguageInfo struct{ Name string } `json:"language_info"`
	}
	Cells []struct {
		Type     string `json:"cell_type"`
		Source   multiline
		Metadata struct{ Tags []string }
	}
}

// A multiline is saved as one string, or as a list of lines.
type multiline string

func (m *multiline) UnmarshalJSON(data []byte) error {
	var lines []string
	if json.Unmarshal(data, &lines) != nil {
		return json.Unmarshal(data, (*string)(m))
	}
	*m = multiline(strings.Join(lines, ""))
	return nil
}

func parseNotebook(name, text string) ([]Cell, error) {
	var nb notebook
	if err := json.Unmarshal([]byte(text), &nb); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, fmt.Errorf("line %d is not valid JSON: %w", 1+strings.Count(text[:max(syntax.Offset-1, 0)], "\n"), err)
		}
		return nil, errors.New("it is JSON, but not laid out as a notebook")
	}
	switch language := cmp.Or(nb.Metadata.Kernelspec.Language, nb.Metadata.LanguageInfo.Name, "go"); {
	case nb.Format == 0:
		return nil, errors.New("it has no nbformat, so it is not a notebook")
	case nb.Format != 4:
		return nil, fmt.Errorf("its format is version %d; open and save it in Jupyter to get version 4", nb.Format)
	case !strings.EqualFold(language, "go"):
		return nil, fmt.Errorf("its language is %s, not Go", language)
	}
	var cells []Cell
	for i, cell := range nb.Cells {
		if cell.Type == "code" && !slices.Contains(cell.Metadata.Tags, "skip-execution") {
			cells = appendCell(cells, Cell{
				Source: normaliseLineEnds(string(cell.Source)),
				Name:   fmt.Sprintf("%s cell %d", name, i+1), Line: 1,
				MayFail: slices.Contains(cell.Metadata.Tags, "raises-exception"),
			})
		}
	}
	return cells, nil
}

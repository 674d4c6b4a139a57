package jupyter

import "unicode/utf8"

func (k *Kernel) kernelInfo() object {
	info := k.config.Info
	return object{
		"protocol_version":       protocolVersion,
		"implementation":         info.Implementation,
		"implementation_version": info.Version,
		"language_info":          info.Language,
		"banner":                 info.Banner,
		"help_links":             []any{},
		"debugger":               false,
		"supported_features":     []string{},
	}
}

func (k *Kernel) ports() object {
	content := object{}
	for name, port := range k.config.Connection.ports() {
		content[name] = port
	}
	return content
}

// cursor returns a request's code and the byte offset of its cursor, which
// the protocol counts in code points. Without one, it is at the end.
func (r *request) cursor() (code string, offset int, failure *Failure) {
	var content struct {
		Code     string `json:"code"`
		Position *int   `json:"cursor_pos"`
	}
	if failure := r.parse(&content); failure != nil || content.Position == nil {
		return content.Code, len(content.Code), failure
	}
	remaining := *content.Position
	for offset := range content.Code {
		if remaining <= 0 {
			return content.Code, offset, nil
		}
		remaining--
	}
	return content.Code, len(content.Code), nil
}

func (k *Kernel) complete(r *request) object {
	code, cursor, failure := r.cursor()
	if failure != nil {
		return failure.reply()
	}
	matches, start, end := k.config.Backend.Complete(code, cursor)
	if len(matches) == 0 {
		start, end = cursor, cursor
	}
	start, end = utf8.RuneCountInString(code[:start]), utf8.RuneCountInString(code[:end])
	texts, details := make([]string, len(matches)), make([]object, len(matches))
	for i, match := range matches {
		texts[i] = match.Text
		details[i] = object{"start": start, "end": end, "text": match.Text, "type": match.Kind, "signature": match.Signature}
	}
	return object{
		"matches": texts, "cursor_start": start, "cursor_end": end,
		"metadata": object{"_jupyter_types_experimental": details}, // IPython's key, which front ends read
	}
}

func (k *Kernel) inspect(r *request) object {
	code, cursor, failure := r.cursor()
	if failure != nil {
		return failure.reply()
	}
	description, found := k.config.Backend.Inspect(code, cursor)
	return withBundle(object{"found": found}, description)
}

func (k *Kernel) isComplete(r *request) object {
	code, _, failure := r.cursor()
	if failure != nil {
		return failure.reply()
	}
	status, indent := k.config.Backend.Completeness(code)
	if status == "incomplete" {
		return object{"status": status, "indent": indent}
	}
	return object{"status": status}
}

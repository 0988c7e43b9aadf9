package querysock

// updatesBody describes the body of POST /v1/updates. A generated client can serialize only the
// array: given lines as a plain string, it would quote them as one JSON value.
func updatesBody(linesType string, named schemas) object {
	text := func(description string) object { return object{"type": "string", "description": description} }
	op := text("By default add")
	op["enum"] = []string{"add", "remove", "remove_vertex", "influence", "tick"}
	named["Update"] = object{
		"type":        "object",
		"description": "An update in Thicket's own form. Records with other fields are read under the daemon's mapping.",
		"properties": object{
			"op":     op,
			"src":    text("The source, for add and remove"),
			"dst":    text("The target, for add and remove"),
			"time":   object{"type": "string", "format": "date-time", "description": "By default, when the request arrives"},
			"weight": object{"type": "number", "format": "double", "description": "For add; by default 1"},
			"vertex": text("For remove_vertex and influence"),
			"value":  object{"type": "number", "format": "double", "description": "For influence"},
		},
		"additionalProperties": true,
	}
	array := object{"type": "array", "items": object{"$ref": "#/components/schemas/Update"}}
	return object{"required": true, "content": object{
		jsonType:  object{"schema": array, "example": []object{{"src": "ann", "dst": "bob", "time": "2023-11-14T22:13:20Z"}}},
		linesType: object{"schema": object{"type": "string", "format": "binary", "description": "One update a line"}},
	}}
}

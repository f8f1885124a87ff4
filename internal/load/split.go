package load

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
)

// chunk is the text of one document.
type chunk struct {
	text        []byte
	linesBefore int
}

// split cuts a file into documents, as kubectl does, so that each is cached and
// fails on its own.
func split(text []byte) []chunk {
	ends := jsonEnds(text)
	if ends == nil {
		ends = yamlEnds(text)
	}
	chunks := make([]chunk, len(ends))
	start, lines := 0, 0
	for i, end := range ends {
		chunks[i] = chunk{text[start:end], lines}
		start, lines = end, lines+bytes.Count(text[start:end], []byte("\n"))
	}
	return chunks
}

// yamlEnds cuts before each line that begins with the marker "---".
func yamlEnds(text []byte) []int {
	const marker = "\n---"
	var ends []int
	for from := 0; ; {
		at := bytes.Index(text[from:], []byte(marker))
		if at < 0 {
			return append(ends, len(text))
		}
		from += at + len(marker)
		if from == len(text) || text[from] == '\n' || text[from] == ' ' || text[from] == '\t' {
			ends = append(ends, from-len(marker)+1)
		}
	}
}

// jsonEnds cuts a stream of JSON objects. It returns nil for any other text.
func jsonEnds(text []byte) []int {
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return nil
	}
	var ends []int
	for decoder := json.NewDecoder(bytes.NewReader(text)); ; {
		if err := decoder.Decode(&struct{}{}); errors.Is(err, io.EOF) {
			return ends
		} else if err != nil {
			return nil
		}
		ends = append(ends, int(decoder.InputOffset()))
	}
}

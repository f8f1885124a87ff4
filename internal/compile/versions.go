package compile

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
)

// Versions holds one version of each of a set of resources.
type Versions map[Key]Resource

// versionsFormat is the first line of the encoded form. One storedVersion a
// line follows, and the whole is compressed with gzip.
const versionsFormat = "siete.dev/versions/v1"

// packers saves the megabyte that each new gzip writer takes.
var packers = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

type storedVersion struct {
	Key
	UID        types.UID       `json:"uid,omitempty"`
	Generation int64           `json:"generation,omitempty"`
	Created    metav1.Time     `json:"created,omitzero"`
	Dir        string          `json:"dir,omitempty"`
	Spec       json.RawMessage `json:"spec"`
}

// Encode returns the versions in a form that can be stored across a restart. It
// keeps each spec, UID, generation and creation time, and nothing that changes
// without them, so that equal versions give equal bytes.
func (v Versions) Encode() ([]byte, error) {
	var buffer bytes.Buffer
	packer, _ := packers.Get().(*gzip.Writer)
	defer packers.Put(packer)
	packer.Reset(&buffer)
	encoder := json.NewEncoder(packer)
	if err := encoder.Encode(versionsFormat); err != nil {
		return nil, err
	}
	for _, key := range slices.SortedFunc(maps.Keys(v), Key.compare) {
		object := v[key].Object
		spec, err := json.Marshal(specOf(object))
		if err == nil {
			err = encoder.Encode(storedVersion{
				key, object.GetUID(), object.GetGeneration(), object.GetCreationTimestamp(), v[key].Source.Dir, spec,
			})
		}
		if err != nil {
			return nil, fmt.Errorf("encoding %s: %w", key, err)
		}
	}
	err := packer.Close()
	return buffer.Bytes(), err
}

// DecodeVersions reads what Encode wrote. It skips kinds that it does not know.
func DecodeVersions(data []byte) (Versions, error) {
	versions, err := decodeVersions(data)
	if err != nil {
		return nil, fmt.Errorf("reading the last good versions: %w", err)
	}
	return versions, nil
}

func decodeVersions(data []byte) (Versions, error) {
	unpacker, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(unpacker)
	var format string
	if err := decoder.Decode(&format); err != nil {
		return nil, err
	}
	if format != versionsFormat {
		return nil, fmt.Errorf("unknown format %q: this build reads %s", format, versionsFormat)
	}
	versions := Versions{}
	for {
		var stored storedVersion
		if err := decoder.Decode(&stored); errors.Is(err, io.EOF) {
			return versions, nil
		} else if err != nil {
			return nil, err
		}
		object := stored.Kind.New()
		if object == nil {
			continue
		}
		if err := json.Unmarshal(stored.Spec, specOf(object)); err != nil {
			return nil, fmt.Errorf("%s: %w", stored.Key, err)
		}
		object.SetName(stored.Name)
		object.SetUID(stored.UID)
		object.SetGeneration(stored.Generation)
		object.SetCreationTimestamp(stored.Created)
		versions[stored.Key] = Resource{Object: object, Source: Source{Dir: stored.Dir}}
	}
}

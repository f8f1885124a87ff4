package snapshot

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
)

// Version is the format that Encode writes and Decode reads. A reader ignores
// JSON fields that it does not know, so adding one needs no new version.
const Version = 1

// The encoded form is:
//
//	magic    8 octets
//	version  4 octets, big-endian
//	size     4 octets, big-endian: of the JSON
//	hash     32 octets: SHA-256 of the JSON and the bulk
//	JSON     padded with zeros to a multiple of bulkAlignment
//	bulk     the translation table, to the end
const (
	magic         = "SIETESNP"
	versionAt     = len(magic)
	sizeAt        = versionAt + 4
	hashAt        = sizeAt + 4
	headerSize    = hashAt + sha256.Size
	bulkAlignment = 64
	idSize        = 8
)

// ErrVersion reports a snapshot in a format that this build cannot read.
var ErrVersion = errors.New("unknown snapshot format")

var errDamaged = errors.New("the snapshot is damaged or cut short")

// Seal builds the lookups and sets the ID. Nothing may change afterwards.
func (s *Snapshot) Seal() {
	s.Index()
	s.ID = hex.EncodeToString(hash(s.document(), s.bulk())[:idSize])
}

// Encode returns the snapshot in the form in which it is stored and sent. Equal
// snapshots give equal bytes.
func (s *Snapshot) Encode() []byte { return frame(s.document(), s.bulk()) }

func frame(document, bulk []byte) []byte {
	start := bulkAt(len(document))
	data := make([]byte, start+len(bulk))
	copy(data, magic)
	binary.BigEndian.PutUint32(data[versionAt:], Version)
	binary.BigEndian.PutUint32(data[sizeAt:], uint32(len(document)))
	copy(data[hashAt:], hash(document, bulk))
	copy(data[headerSize:], document)
	copy(data[start:], bulk)
	return data
}

// Decode reads what Encode wrote. The snapshot keeps data, which must not
// change afterwards: the translation table is used in place.
func Decode(data []byte) (*Snapshot, error) {
	if len(data) < headerSize || string(data[:versionAt]) != magic {
		return nil, errors.New("the data is not a snapshot")
	}
	if version := binary.BigEndian.Uint32(data[versionAt:]); version != Version {
		return nil, fmt.Errorf("%w %d: this build reads format %d", ErrVersion, version, Version)
	}
	size := int(binary.BigEndian.Uint32(data[sizeAt:]))
	if size < 0 || size > len(data) || bulkAt(size) > len(data) {
		return nil, errDamaged
	}
	document, bulk := data[headerSize:headerSize+size], data[bulkAt(size):]
	sum := data[hashAt:headerSize]
	if !bytes.Equal(sum, hash(document, bulk)) {
		return nil, errDamaged
	}
	s := &Snapshot{ID: hex.EncodeToString(sum[:idSize])}
	if err := json.Unmarshal(document, s); err != nil {
		return nil, fmt.Errorf("reading the snapshot: %w", err)
	}
	if err := s.adopt(bulk); err != nil {
		return nil, fmt.Errorf("reading the snapshot's translation table: %w", err)
	}
	if err := s.indexForeign(); err != nil {
		return nil, err
	}
	return s, nil
}

// indexForeign is Index for lists that came from outside, and so may hold a null
// or an ID that leads nowhere. A service must outlive those, on its last snapshot.
func (s *Snapshot) indexForeign() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the snapshot is not consistent: %v", cause)
		}
	}()
	s.Index()
	return nil
}

func (s *Snapshot) document() []byte {
	document, err := json.Marshal(s)
	if err != nil {
		panic(fmt.Sprintf("snapshot: a field's type has no JSON form: %v", err))
	}
	return document
}

func bulkAt(documentSize int) int {
	return (headerSize + documentSize + bulkAlignment - 1) / bulkAlignment * bulkAlignment
}

func hash(document, bulk []byte) []byte {
	sum := sha256.New()
	sum.Write(document)
	sum.Write(bulk)
	return sum.Sum(nil)
}

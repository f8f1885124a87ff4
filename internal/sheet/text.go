// Package sheet reads text and tables as people really save them, and writes
// tables whose cells a spreadsheet leaves alone.
package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const (
	bufferSize    = 64 << 10
	magicSize     = 4
	sniffSize     = 512
	byteOrderMark = "\ufeff"
)

// notText lists files that are brought by mistake, by their first bytes.
var notText = []struct{ magic, message string }{
	{"PK\x03\x04", "this is a workbook (.xlsx or .ods) or a ZIP archive, not text: save or unpack it as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook (.xls), not text: save it as CSV"},
	{"\x1f\x8b", "this is compressed with gzip, not text: unpack it first"},
	{"%PDF", "this is a PDF document, not text"},
}

// NewTextReader returns the text of r as UTF-8, with no byte order mark and with
// every line ended by LF alone. It reads UTF-8, UTF-16 and UTF-32, and takes
// any byte that is not UTF-8 for Windows-1252. It refuses a binary file.
func NewTextReader(r io.Reader) (io.Reader, error) {
	source := bufio.NewReaderSize(r, bufferSize)
	// Wait for no more than a magic number: someone may be typing.
	if _, err := source.Peek(magicSize); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head, _ := source.Peek(min(source.Buffered(), sniffSize))
	decoder, err := sniffEncoding(head)
	if err != nil {
		return nil, err
	}
	if decoder != nil {
		return transform.NewReader(source, transform.Chain(decoder, cleaner{})), nil
	}
	return transform.NewReader(source, cleaner{}), nil
}

// Text is NewTextReader for a whole file. It returns data itself if that is clean.
func Text(data []byte) ([]byte, error) {
	decoder, err := sniffEncoding(data[:min(len(data), sniffSize)])
	if err != nil {
		return nil, err
	}
	if decoder == nil && utf8.Valid(data) && bytes.IndexByte(data, '\r') < 0 && !bytes.Contains(data, []byte(byteOrderMark)) {
		return data, nil
	}
	text, err := NewTextReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(text)
}

// sniffEncoding returns the decoder for a wide encoding, or nil for a narrow one.
func sniffEncoding(head []byte) (transform.Transformer, error) {
	begins := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	for _, format := range notText {
		if begins(format.magic) {
			return nil, errors.New(format.message)
		}
	}
	// In UTF-16 without a mark, the high half of nearly every character is zero.
	var zeros [2]int
	for i, octet := range head {
		if octet == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM).NewDecoder(), nil
	case begins("\xff\xfe"), zeros[1] > len(head)/3 && zeros[0] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder(), nil
	case begins("\xfe\xff"), zeros[0] > len(head)/3 && zeros[1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder(), nil
	case zeros[0]+zeros[1] > 0:
		return nil, errors.New("this is a binary file, not text")
	}
	return nil, nil
}

// cleaner makes line ends LF and stray bytes UTF-8. It drops byte order marks
// wherever they stand, since joining files leaves them in the middle.
type cleaner struct{ transform.NopResetter }

func (cleaner) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		plain := plainLength(src[read:])
		n := copy(dst[written:], src[read:read+plain])
		written, read = written+n, read+n
		if read == len(src) {
			break
		}
		if n < plain || len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		rest := src[read:]
		if !atEOF && (!utf8.FullRune(rest) || rest[0] == '\r' && len(rest) == 1) {
			return written, read, transform.ErrShortSrc
		}
		char, size := cleanRune(rest)
		if read += size; char != '\ufeff' {
			written += utf8.EncodeRune(dst[written:], char)
		}
	}
	return written, read, nil
}

// plainLength counts the leading bytes that need no cleaning.
func plainLength(text []byte) int {
	for i, octet := range text {
		if octet >= utf8.RuneSelf || octet == '\r' {
			return i
		}
	}
	return len(text)
}

func cleanRune(text []byte) (char rune, size int) {
	switch char, size = utf8.DecodeRune(text); {
	case char == '\r' && len(text) > 1 && text[1] == '\n':
		return '\n', 2
	case char == '\r':
		return '\n', 1
	case char == utf8.RuneError && size == 1:
		return charmap.Windows1252.DecodeByte(text[0]), 1
	}
	return char, size
}

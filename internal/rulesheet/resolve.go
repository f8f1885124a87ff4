package rulesheet

import (
	"errors"
	"fmt"
	"strings"

	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/suggest"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

func (im *importer) readTarget(cell string) (any, error) {
	switch word := strings.ToLower(cell); word {
	case "":
		return nil, errors.New("the cell is empty")
	case localTarget, noTarget:
		return word, nil
	}
	return im.pointCode(cell)
}

// resolve holds the names in a field's value against the configuration.
func (im *importer) resolve(field string, value any) (any, error) {
	if origins, ok := value.([]any); ok && field == "match.origins" {
		for i, origin := range origins {
			var err error
			if origins[i], err = im.pointCode(plain(origin)); err != nil {
				return nil, err
			}
		}
		return asSet(origins), nil
	}
	switch id := wire.NameID(plain(value)); {
	case im.Config == nil:
	case field == "match.network" && im.Config.Network(id) == nil:
		return nil, fmt.Errorf("the configuration has no network named %q", value)
	case field == "numberTable" && im.Config.NumberTable(id) == nil:
		return nil, fmt.Errorf("the configuration has no NumberTable named %q", value)
	}
	return value, nil
}

// pointCode gives the name of the PointCode that a cell has by name or by code.
func (im *importer) pointCode(cell string) (any, error) {
	text := strings.ToLower(sheet.TrimZeroFraction(cell))
	if im.Config != nil && im.Config.PointCode(wire.NameID(text)) != nil {
		return text, nil
	}
	code, err := mtp.ParsePointCode(text)
	switch isNumeric := strings.Trim(text, "0123456789-./,e+") == "" && strings.ContainsAny(text[:1], "0123456789"); {
	case err != nil && isNumeric && strings.ContainsAny(text, "-./"):
		return nil, fmt.Errorf("%w; if a spreadsheet has made a date of it, format the column as text", err)
	case err != nil && isNumeric:
		return nil, err
	case err == nil && im.Config != nil:
		return im.pointCodeAt(code)
	case err == nil:
		im.note("point codes given by number are taken for the names of PointCodes; to look them up instead, add -f with your configuration")
	case im.Config != nil:
		return nil, fmt.Errorf("the configuration has no PointCode named %s%s", sheet.Quote(cell), suggest.Hint(text, im.pointCodeNames))
	}
	return readName(cell)
}

func (im *importer) pointCodeAt(code mtp.PointCode) (any, error) {
	var names []string
	for _, network := range im.Config.Networks {
		if point := network.PointCode(code); point != nil {
			names = append(names, point.Name)
		}
	}
	switch len(names) {
	case 0:
		return nil, fmt.Errorf("the configuration has no PointCode with the code %s (%s)", code, code.ZoneAreaPoint())
	case 1:
		return names[0], nil
	}
	return nil, fmt.Errorf("the code %s is in several networks; write one of the names %s", code, strings.Join(names, ", "))
}

func (im *importer) pointCodeNames(yield func(string) bool) {
	for _, point := range im.Config.PointCodes {
		if !yield(point.Name) {
			return
		}
	}
}

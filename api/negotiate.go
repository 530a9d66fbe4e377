package api

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/results"
)

// offer is a format, and a media type by which it can be asked for.
type offer struct{ format, mediaType string }

// offers are in the server's order of preference.
type offers []offer

func rowOffer(f results.Format) offer { return offer{string(f), f.MediaType()} }
func rdfOffer(f rdf.Format) offer     { return offer{string(f), f.MediaType()} }

var (
	rowOffers = offers{
		rowOffer(results.JSON), rowOffer(results.XML), rowOffer(results.CSV), rowOffer(results.TSV),
		{"json", jsonType}, {"xml", "application/xml"}, {"xml", "text/xml"}, rowOffer(results.Table),
		rowOffer(results.Spreadsheet), // it has CSV's media type, so only its name selects it
	}
	graphOffers = offers{
		rdfOffer(rdf.Turtle), rdfOffer(rdf.NTriples), rdfOffer(rdf.RDFXML),
		rdfOffer(rdf.JSONLD), rdfOffer(rdf.NQuads), rdfOffer(rdf.TriG),
		{"ttl", "application/x-turtle"}, {"ttl", "application/turtle"}, {"ttl", "text/n3"},
		{"nt", "text/plain"}, {"rdfxml", "application/xml"}, {"jsonld", jsonType},
	}
	datasetOffers = offers{rdfOffer(rdf.NQuads), rdfOffer(rdf.TriG), rdfOffer(rdf.JSONLD)}
)

// registered lists each format's own media type.
func (all offers) registered() mediaTypes {
	var types mediaTypes
	for _, o := range all {
		if first, _ := all.named(o.format); first == o && !slices.Contains(types, o.mediaType) {
			types = append(types, o.mediaType)
		}
	}
	return types
}

// formatAliases has the media types by which Virtuoso's clients ask for our formats.
var formatAliases = map[string]string{
	"application/x-nice-turtle": "ttl", "text/rdf+n3": "ttl", "text/rdf+ttl": "ttl", "text/rdf+turtle": "ttl",
	"text/ntriples": "nt", "text/rdf+nt": "nt", "application/x-json+ld": "jsonld", "application/x-ld+json": "jsonld",
	"application/x-trig": "trig",
}

// named finds a format by its name or its media type.
func (all offers) named(name string) (offer, bool) {
	// A "+" that a client left unescaped arrives as a space.
	name, _, _ = strings.Cut(strings.ToLower(name), ";")
	name = strings.ReplaceAll(strings.TrimSpace(name), " ", "+")
	name = cmp.Or(formatAliases[name], name)
	alias, _ := rdf.ParseFormat(name)
	for _, o := range all {
		if o.format == name || o.mediaType == name || o.format == string(alias) {
			return o, true
		}
	}
	return offer{}, false
}

// preference is one entry of an Accept or Accept-Encoding header.
type preference struct {
	name   string
	weight float64
}

func preferences(header []string) []preference {
	var all []preference
	for entry := range strings.SplitSeq(strings.ToLower(strings.Join(header, ",")), ",") {
		name, options, _ := strings.Cut(entry, ";")
		p := preference{name: strings.TrimSpace(name), weight: 1}
		for option := range strings.SplitSeq(options, ";") {
			if text, found := strings.CutPrefix(strings.TrimSpace(option), "q="); found {
				if weight, err := strconv.ParseFloat(text, 64); err == nil && weight >= 0 {
					p.weight = min(weight, 1)
				}
			}
		}
		if p.name != "" {
			all = append(all, p)
		}
	}
	return all
}

// weigh returns the weight of the first of names that is listed, and a rank that
// is lower for an earlier name and then for an earlier entry.
func weigh(all []preference, names ...string) (weight float64, rank int) {
	for i, name := range names {
		if at := slices.IndexFunc(all, func(p preference) bool { return p.name == name }); at >= 0 {
			return all[at].weight, i*len(all) + at
		}
	}
	return 0, 0
}

// negotiate picks the format that a name, or else the Accept header, asks for.
func (c *call) negotiate(all offers, name string) (offer, error) {
	if name != "" {
		if named, ok := all.named(name); ok {
			return named, nil
		}
		return offer{}, badRequestf("the answer cannot be written as %.40q; it can be %s", name, all.registered())
	}
	c.w.Header().Add("Vary", "Accept")
	accepted := preferences(c.r.Header.Values("Accept"))
	if len(accepted) == 0 {
		return all[0], nil
	}
	best, bestWeight, bestRank := offer{}, 0.0, 0
	for _, o := range all {
		family, _, _ := strings.Cut(o.mediaType, "/")
		weight, rank := weigh(accepted, o.mediaType, family+"/*", "*/*", "*")
		if weight > bestWeight || weight == bestWeight && weight > 0 && rank < bestRank {
			best, bestWeight, bestRank = o, weight, rank
		}
	}
	if bestWeight == 0 {
		return best, problemf(http.StatusNotAcceptable, "the Accept header allows none of %s", all.registered())
	}
	return best, nil
}

func (c *call) acceptsGzip() bool {
	weight, _ := weigh(preferences(c.r.Header.Values("Accept-Encoding")), "gzip", "*")
	return weight > 0
}

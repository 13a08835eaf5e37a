package metadata

import (
	"regexp"
	"strconv"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// nsRPI is that of Metadata Extensions for Registration and Publication Information.
const nsRPI = "urn:oasis:names:tc:SAML:metadata:rpi"

// Publication is what the root of a federation's document says of itself. What it does not say is zero.
type Publication struct {
	Publisher           string
	Created, ValidUntil time.Time
	CacheDuration       time.Duration
}

// ReadPublication reads what a root says.
func ReadPublication(root *etree.Element) Publication {
	info := extension(root, "PublicationInfo")
	p := Publication{Publisher: xmldoc.Attr(info, "publisher"), CacheDuration: readDuration(xmldoc.Attr(root, "cacheDuration"))}
	p.Created, _ = xmldoc.ParseDateTime(xmldoc.Attr(info, "creationInstant"))
	p.ValidUntil, _ = xmldoc.ParseDateTime(xmldoc.Attr(root, "validUntil"))
	return p
}

// Stamp writes the publication on a root. An earlier validUntil that the root has stays.
func (p Publication) Stamp(root *etree.Element) {
	if own := ReadPublication(root).ValidUntil; own.IsZero() || p.ValidUntil.Before(own) {
		root.CreateAttr("validUntil", instant(p.ValidUntil))
	}
	root.CreateAttr("cacheDuration", "PT"+strconv.Itoa(int(p.CacheDuration.Seconds()))+"S")
	setExtension(root, "PublicationInfo", "publisher", p.Publisher, "creationInstant", instant(p.Created))
}

// Register says in an EntityDescriptor who registered it and when, in place of whatever it claimed.
func Register(entity *etree.Element, registrar string, at time.Time) {
	setExtension(entity, "RegistrationInfo", "registrationAuthority", registrar, "registrationInstant", instant(at.Truncate(time.Second)))
}

// Descriptors returns the EntityDescriptors of a document, however deep its groups are.
func Descriptors(el *etree.Element) (found []*etree.Element) {
	if xmldoc.Is(el, NS, "EntityDescriptor") {
		return []*etree.Element{el}
	}
	if xmldoc.Is(el, NS, "EntitiesDescriptor") {
		for _, child := range el.ChildElements() {
			found = append(found, Descriptors(child)...)
		}
	}
	return found
}

// Excerpt copies an EntityDescriptor for another document, without what belonged to the one that it came in.
func Excerpt(descriptor *etree.Element, validUntil time.Time) *etree.Element {
	el := xmldoc.Detach(descriptor)
	el.RemoveAttr("ID")
	el.RemoveAttr("cacheDuration")
	if !validUntil.IsZero() {
		el.CreateAttr("validUntil", instant(validUntil))
	}
	for _, signature := range xmldoc.Children(el, xmlsec.NSSignature, "Signature") {
		el.RemoveChild(signature)
	}
	if info := extension(el, "PublicationInfo"); info != nil {
		extensions := info.Parent()
		extensions.RemoveChild(info)
		if len(extensions.ChildElements()) == 0 {
			el.RemoveChild(extensions)
		}
	}
	return el
}

func instant(at time.Time) string { return at.UTC().Format("2006-01-02T15:04:05.999Z") }

func extension(el *etree.Element, name string) *etree.Element {
	return xmldoc.Child(xmldoc.Child(el, NS, "Extensions"), nsRPI, name)
}

func setExtension(el *etree.Element, name string, attributes ...string) {
	extensions := xmldoc.Child(el, NS, "Extensions")
	if extensions == nil {
		extensions = etree.NewElement("Extensions")
		extensions.Space = el.Space
		el.InsertChildAt(0, extensions)
	}
	for _, old := range xmldoc.Children(extensions, nsRPI, name) {
		extensions.RemoveChild(old)
	}
	xmldoc.Add(extensions, "mdrpi:"+name, append([]string{"xmlns:mdrpi", nsRPI}, attributes...)...)
}

var durationForm = regexp.MustCompile(`^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$`)

// readDuration reads an xs:duration of up to a year. It returns zero for one that is malformed or negative.
func readDuration(text string) time.Duration {
	const day, year = 24 * time.Hour, 365 * 24 * time.Hour
	parts := durationForm.FindStringSubmatch(text)
	if parts == nil {
		return 0
	}
	var total float64
	for i, unit := range []time.Duration{year, 30 * day, day, time.Hour, time.Minute, time.Second} {
		count, _ := strconv.ParseFloat(parts[i+1], 64) // zero when absent, and infinite when huge
		total += count * float64(unit)
	}
	return time.Duration(min(total, float64(year)))
}

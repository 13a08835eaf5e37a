package catalogue

import (
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/identity/loa"
)

// An edit changes a message in place. One that takes a path works on every element at it.
type edit = func(*etree.Element)

const levelAttribute = ".//Attribute[@Name='" + loa.Attribute + "']"

func each(path string, change edit) edit {
	return func(root *etree.Element) {
		for _, el := range root.FindElements(path) {
			change(el)
		}
	}
}

func sequence(edits ...edit) edit {
	return func(root *etree.Element) {
		for _, change := range edits {
			change(root)
		}
	}
}

func when(applies func(*etree.Element) bool, change edit) edit {
	return func(message *etree.Element) {
		if applies(message) {
			change(message)
		}
	}
}

func onMessage(tag string, change edit) edit {
	return when(func(message *etree.Element) bool { return message.Tag == tag }, change)
}

func has(path string) func(*etree.Element) bool {
	return func(message *etree.Element) bool { return message.FindElement(path) != nil }
}

func setText(path, text string) edit {
	return each(path, func(el *etree.Element) { el.SetText(text) })
}

func remove(path string) edit {
	return each(path, func(el *etree.Element) { el.Parent().RemoveChild(el) })
}

func moveLast(path string) edit {
	return each(path, func(el *etree.Element) { el.Parent().AddChild(el) })
}

func repeat(path string) edit {
	return each(path, func(el *etree.Element) { el.Parent().InsertChildAt(el.Index()+1, el.Copy()) })
}

// appendXML adds a fragment, which may use the prefixes in scope, as the last children.
func appendXML(path, fragment string) edit {
	return each(path, func(el *etree.Element) {
		parsed := etree.NewDocument()
		if err := parsed.ReadFromString("<fragment>" + fragment + "</fragment>"); err != nil {
			panic(err) // the catalogue itself is wrong
		}
		for _, child := range parsed.Root().ChildElements() {
			el.AddChild(child)
		}
	})
}

func setAttr(path, name, value string) edit {
	return each(path, func(el *etree.Element) { el.CreateAttr(name, value) })
}

// removeAttr works on the root.
func removeAttr(name string) edit {
	return func(message *etree.Element) { message.RemoveAttr(name) }
}

func unsetAttr(path, name string) edit { return each(path, removeAttr(name)) }

func changeAttr(path, name string, change func(string) string) edit {
	return each(path, func(el *etree.Element) {
		if attr := el.SelectAttr(name); attr != nil {
			attr.Value = change(attr.Value)
		}
	})
}

func copyAttr(fromPath, fromName, toPath, toName string) edit {
	return func(root *etree.Element) {
		if from := root.FindElement(fromPath); from != nil && from.SelectAttr(fromName) != nil {
			setAttr(toPath, toName, from.SelectAttrValue(fromName, ""))(root)
		}
	}
}

func shiftTime(path, name string, by time.Duration) edit {
	return changeAttr(path, name, func(text string) string {
		instant, _ := time.Parse(time.RFC3339, text) // our own parties wrote it
		return instant.Add(by).Format(time.RFC3339)
	})
}

func assertLevel(level loa.Level) edit {
	return sequence(
		setText(".//AuthnStatement//AuthnContextClassRef", loa.Scale{}.URI(level)),
		setText(levelAttribute+"/AttributeValue", level.String()),
	)
}

// alterResponse makes a harmless change, which a signature must reveal.
func alterResponse(message *etree.Element) {
	if message.Tag == "Response" {
		message.CreateAttr("Consent", "urn:oasis:names:tc:SAML:2.0:consent:unspecified")
	}
}

func expire(message *etree.Element) {
	for _, el := range message.FindElements(".//*[@NotOnOrAfter]") {
		el.RemoveAttr("NotBefore")
		el.CreateAttr("NotOnOrAfter", "2001-01-01T00:00:00Z")
	}
}

func dropEnvelopedTransform(root *etree.Element) {
	remove("Signature/SignedInfo/Reference/Transforms/Transform[1]")(root)
}

func addXPathTransform(root *etree.Element) {
	appendXML("Signature/SignedInfo/Reference/Transforms",
		`<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"><ds:XPath>true()</ds:XPath></ds:Transform>`)(root)
}

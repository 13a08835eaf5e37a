package browser

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/dom"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
)

// locateScript brings an element into view as a user would, and returns a point at which a click reaches it.
// A form or a choice has no such point, and is dealt with here. A script may have drawn the element anew under its ID.
const locateScript = `function() {
	const typing = %t, element = this.isConnected ? this : this.ownerDocument.getElementById(this.id);
	if (element?.localName !== this.localName) return {problem: "the page has changed since it was read"};
	for (let up = element; up; up = up.parentElement) if (up.localName === "details") up.open = true;
	const aimed = element.form ?? element;
	if (aimed.getAttribute("target") === "_blank") aimed.setAttribute("target", "_top"); // no opener awaits such a window
	element.scrollIntoView({block: "nearest", inline: "nearest", behavior: "instant"});
	if (element.localName === "form") {
		HTMLFormElement.prototype.requestSubmit.call(element);
		return {done: true};
	}
	if (element.matches("option, input[type=radio], input[type=checkbox]")) {
		const list = element.closest("select");
		if (list) {
			element.selected = true;
			for (const type of ["input", "change"]) list.dispatchEvent(new Event(type, {bubbles: true}));
		} else if (!element.checked) element.click(); // style sheets often draw over the real one
		return {done: true};
	}
	const root = element.getRootNode();
	if (typing) {
		element.focus();
		element.select();
		return root.activeElement === element ? {} : {problem: "it is hidden or disabled"};
	}
	for (const box of element.getClientRects()) {
		const x = box.left + box.width / 2, y = box.top + box.height / 2;
		if (root.elementsFromPoint(x, y).find(hit => hit.getRootNode() === root) && reaches(root.elementFromPoint(x, y))) return {x, y, inFrame: window !== top};
	}
	return {problem: "it is hidden or covered"};

	function reaches(hit) { // the label of a web component's button belongs to its host
		return element.contains(hit) || hit === root.host || !!root.host?.contains(hit);
	}
}`

type clickTarget struct {
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	InFrame bool    `json:"inFrame"`
	Done    bool    `json:"done"`
	Problem string  `json:"problem"`
}

// Press implements agent.Driver.
func (u *User) Press(ctx context.Context, control *html.Node) error {
	return u.actAndWait(ctx, func(ctx context.Context) error {
		at, err := u.locate(ctx, control, false)
		if err != nil || at.Done {
			return err
		}
		if at.InFrame { // whose script does not know where the frame is
			boxes, err := cdp.Call(ctx, u.tab, dom.GetContentQuads, dom.GetContentQuadsParams{BackendNodeID: u.ids[control]})
			if err != nil || len(boxes.Quads) == 0 {
				return errors.Join(fmt.Errorf("cannot use %s on %s: its frame is hidden", agent.Describe(control), agent.WithoutQuery(u.page.URL)), err)
			}
			corners := boxes.Quads[0]
			at.X, at.Y = (corners[0]+corners[4])/2, (corners[1]+corners[5])/2
		}
		_, err = chromedp.MouseClickXY(at.X, at.Y)(ctx, u.tab)
		return err
	})
}

// Type implements agent.Driver. The page stays the one that was read, so its other nodes remain of use.
func (u *User) Type(ctx context.Context, field *html.Node, text string) error {
	ctx, done := u.untilClosed(ctx)
	defer done()
	u.screenshot = nil
	if _, err := u.locate(ctx, field, true); err != nil {
		return err
	}
	return send(ctx, u.tab, input.InsertText, input.InsertTextParams{Text: text})
}

func (u *User) locate(ctx context.Context, n *html.Node, typing bool) (clickTarget, error) {
	found, err := u.callOn(ctx, n, fmt.Sprintf(locateScript, typing))
	if err == nil && found.Problem != "" {
		err = errors.New(found.Problem)
	}
	if err != nil {
		return clickTarget{}, fmt.Errorf("cannot use %s on %s: %w", agent.Describe(n), agent.WithoutQuery(u.page.URL), err)
	}
	return found, nil
}

// callOn runs a function in the frame of a node, with the node as its this.
func (u *User) callOn(ctx context.Context, n *html.Node, function string) (found clickTarget, err error) {
	id, known := u.ids[n]
	if !known {
		return found, errors.New("it is on an earlier page")
	}
	node, err := cdp.Call(ctx, u.tab, dom.ResolveNode, dom.ResolveNodeParams{BackendNodeID: id})
	if err != nil {
		return found, fmt.Errorf("the page has changed since it was read: %w", err)
	}
	called, err := cdp.Call(ctx, u.tab, runtime.CallFunctionOn, runtime.CallFunctionOnParams{
		FunctionDeclaration: function, ObjectID: node.Object.ObjectID, ReturnByValue: new(true),
	})
	if err != nil {
		return found, err
	}
	if called.ExceptionDetails != nil {
		return found, errors.New(called.ExceptionDetails.Text)
	}
	err = json.Unmarshal(called.Result.Value, &found)
	return found, err
}

package jupyter

import (
	"sync"

	"github.com/entroprox/entroprox/stdlib/display"
)

// comms holds the open comms by id. Only the kernel opens any.
type comms struct {
	mu   sync.Mutex
	open map[string]*comm
}

type comm struct {
	kernel  *Kernel
	id      string
	target  string
	receive func(data map[string]any)
}

// commContent is the content of any message about a comm.
type commContent struct {
	ID     string         `json:"comm_id"`
	Target string         `json:"target_name"`
	Data   map[string]any `json:"data"`
}

func (cs *comms) add(c *comm) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.open == nil {
		cs.open = map[string]*comm{}
	}
	cs.open[c.id] = c
}

func (cs *comms) find(id string) *comm {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return cs.open[id]
}

// remove reports whether the comm was open.
func (cs *comms) remove(id string) bool {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	_, open := cs.open[id]
	delete(cs.open, id)
	return open
}

func (o *output) OpenComm(target string, data, metadata map[string]any, receive func(data map[string]any)) display.Comm {
	c := &comm{kernel: o.kernel, id: o.kernel.codec.newID(), target: target, receive: receive}
	o.kernel.comms.add(c)
	content := object{"comm_id": c.id, "target_name": target, "data": orEmpty(data)}
	if !o.send(outgoing{kind: commOpen, metadata: metadata, content: content}) {
		o.kernel.comms.remove(c.id)
	}
	return c
}

func (c *comm) ID() string { return c.id }

func (c *comm) Send(data map[string]any) {
	if c.kernel.comms.find(c.id) != nil {
		c.kernel.out.publish(commMessage, object{"comm_id": c.id, "data": orEmpty(data)})
	}
}

func (c *comm) Close() {
	if c.kernel.comms.remove(c.id) {
		c.kernel.out.publish(commClose, object{"comm_id": c.id, "data": object{}})
	}
}

func (k *Kernel) commInfo(r *request) object {
	var content commContent
	if failure := r.parse(&content); failure != nil {
		return failure.reply()
	}
	k.comms.mu.Lock()
	defer k.comms.mu.Unlock()
	found := object{}
	for id, c := range k.comms.open {
		if content.Target == "" || content.Target == c.target {
			found[id] = object{"target_name": c.target}
		}
	}
	return object{"comms": found}
}

// refuseComm closes a comm that a client opens, as no target is registered.
// Refused jupyter.widget.control, a widget manager falls back at once on
// comm_info_request and on asking each widget for its state.
func (k *Kernel) refuseComm(r *request) object {
	var content commContent
	if r.parse(&content) == nil {
		k.broadcast(commClose, r.message, object{"comm_id": content.ID, "data": object{}})
	}
	return nil
}

func (k *Kernel) deliverComm(r *request) object {
	var content commContent
	if r.parse(&content) != nil {
		return nil
	}
	c := k.comms.find(content.ID)
	if c == nil || c.receive == nil {
		return nil
	}
	k.out.begin(r, shown)
	defer k.out.end()
	defer k.openInput(r, false)()
	if failure := k.config.Backend.Call(k.out, func() { c.receive(orEmpty(content.Data)) }); failure != nil {
		k.out.publish(errorMessage, failure.content())
	}
	return nil
}

func (k *Kernel) forgetComm(r *request) object {
	var content commContent
	if r.parse(&content) == nil {
		k.comms.remove(content.ID)
	}
	return nil
}

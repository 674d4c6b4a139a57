package jupyter

import "strings"

// A messageType is a header's msg_type.
type messageType string

// What clients send.
const (
	kernelInfoRequest messageType = "kernel_info_request"
	executeRequest    messageType = "execute_request"
	completeRequest   messageType = "complete_request"
	inspectRequest    messageType = "inspect_request"
	isCompleteRequest messageType = "is_complete_request"
	historyRequest    messageType = "history_request"
	commInfoRequest   messageType = "comm_info_request"
	connectRequest    messageType = "connect_request"
	interruptRequest  messageType = "interrupt_request"
	shutdownRequest   messageType = "shutdown_request"
	inputReply        messageType = "input_reply"
)

// What both sides send.
const (
	commOpen    messageType = "comm_open"
	commMessage messageType = "comm_msg"
	commClose   messageType = "comm_close"
)

// What the kernel sends, replies aside.
const (
	welcomeMessage messageType = "iopub_welcome"
	statusMessage  messageType = "status"
	streamMessage  messageType = "stream"
	errorMessage   messageType = "error"
	executeInput   messageType = "execute_input"
	executeResult  messageType = "execute_result"
	displayData    messageType = "display_data"
	updateDisplay  messageType = "update_display_data"
	clearOutput    messageType = "clear_output"
	inputRequest   messageType = "input_request"
)

// reply returns the type of the answer, and false if none is due. The protocol
// has a kernel without subshells stay silent when asked about them.
func (t messageType) reply() (messageType, bool) {
	stem, isRequest := strings.CutSuffix(string(t), "_request")
	return messageType(stem + "_reply"), isRequest && !strings.HasSuffix(stem, "_subshell")
}

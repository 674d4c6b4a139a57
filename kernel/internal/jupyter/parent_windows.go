package jupyter

import "golang.org/x/sys/windows"

// parentProbe returns a test of whether the process that started us is gone.
// On Windows, JPY_PARENT_PID holds an inherited handle to it.
func parentProbe(handle int) (gone func() bool) {
	return func() bool {
		event, err := windows.WaitForSingleObject(windows.Handle(handle), 0)
		return err == nil && event == windows.WAIT_OBJECT_0
	}
}

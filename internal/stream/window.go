package stream

// Window is how many frames a Sender has on their way. Of those that Close gives
// up, only the first Window can have reached the listener.
const Window = window

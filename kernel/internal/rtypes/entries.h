#define E4(i) E1(i); E1(i+1); E1(i+2); E1(i+3)
#define E16(i) E4(i); E4(i+4); E4(i+8); E4(i+12)
#define E64(i) E16(i); E16(i+16); E16(i+32); E16(i+48)
#define E256(i) E64(i); E64(i+64); E64(i+128); E64(i+192)
#define E1K(i) E256(i); E256(i+256); E256(i+512); E256(i+768)
#define E4K(i) E1K(i); E1K(i+1024); E1K(i+2048); E1K(i+3072)
#define E16K(i) E4K(i); E4K(i+4096); E4K(i+8192); E4K(i+12288)

// ENTRIES expands E1 for 0 to 65535.
#define ENTRIES E16K(0); E16K(16384); E16K(32768); E16K(49152)

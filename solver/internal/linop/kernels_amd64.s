//go:build !purego

#include "textflag.h"

// ROWS points SI, R8, R9 and R10 at four rows of CX numbers, sets BX to CX rounded down to whole
// vectors, and clears the index AX.
#define ROWS \
	LEAQ (SI)(CX*8), R8 \
	LEAQ (R8)(CX*8), R9 \
	LEAQ (R9)(CX*8), R10 \
	MOVQ CX, BX \
	ANDQ $-4, BX \
	XORQ AX, AX

// TAIL sets Y15 to a mask of the CX-BX numbers that are left.
#define TAIL \
	SUBQ CX, BX \
	LEAQ masks<>+32(SB), R11 \
	VMOVDQU (R11)(BX*8), Y15

#define ZERO4(a, b, c, d) \
	VXORPD a, a, a \
	VXORPD b, b, b \
	VXORPD c, c, c \
	VXORPD d, d, d

DATA masks<>+0(SB)/8, $-1
DATA masks<>+8(SB)/8, $-1
DATA masks<>+16(SB)/8, $-1
DATA masks<>+24(SB)/8, $-1
GLOBL masks<>(SB), RODATA|NOPTR, $64

#define DOTS(offset, a, b, c, d) \
	VMOVUPD     offset(DX)(AX*8), Y8 \
	VFMADD231PD offset(SI)(AX*8), Y8, a \
	VFMADD231PD offset(R8)(AX*8), Y8, b \
	VFMADD231PD offset(R9)(AX*8), Y8, c \
	VFMADD231PD offset(R10)(AX*8), Y8, d

#define MASKED(row, by, sum) \
	VMASKMOVPD  (row)(AX*8), Y15, Y9 \
	VFMADD231PD Y9, by, sum

// func dot4AVX(dst *[4]float64, rows, x *float64, n int)
TEXT ·dot4AVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ rows+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ n+24(FP), CX
	ROWS
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)
	MOVQ CX, R12
	ANDQ $-8, R12
	JZ   four

eight:
	DOTS(0, Y0, Y1, Y2, Y3)
	DOTS(32, Y4, Y5, Y6, Y7)
	ADDQ $8, AX
	CMPQ AX, R12
	JLT  eight

four:
	CMPQ AX, BX
	JEQ  tail
	DOTS(0, Y0, Y1, Y2, Y3)
	ADDQ $4, AX

tail:
	CMPQ AX, CX
	JEQ  done
	TAIL
	VMASKMOVPD (DX)(AX*8), Y15, Y8
	MASKED(SI, Y8, Y4)
	MASKED(R8, Y8, Y5)
	MASKED(R9, Y8, Y6)
	MASKED(R10, Y8, Y7)

done:
	VADDPD     Y4, Y0, Y0
	VADDPD     Y5, Y1, Y1
	VADDPD     Y6, Y2, Y2
	VADDPD     Y7, Y3, Y3
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y0
	VMOVUPD    Y0, (DI)
	VZEROUPPER
	RET

// func axpy4AVX(dst, rows *float64, c *[4]float64, n int)
TEXT ·axpy4AVX(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	MOVQ         rows+8(FP), SI
	MOVQ         c+16(FP), DX
	MOVQ         n+24(FP), CX
	VBROADCASTSD (DX), Y0
	VBROADCASTSD 8(DX), Y1
	VBROADCASTSD 16(DX), Y2
	VBROADCASTSD 24(DX), Y3
	ROWS
	TESTQ        BX, BX
	JZ           tail

four:
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (SI)(AX*8), Y0, Y4
	VFMADD231PD (R8)(AX*8), Y1, Y4
	VFMADD231PD (R9)(AX*8), Y2, Y4
	VFMADD231PD (R10)(AX*8), Y3, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, BX
	JLT         four

tail:
	CMPQ AX, CX
	JEQ  done

	// One by one: a masked store is slow on AMD processors.
one:
	VMOVSD      (DI)(AX*8), X4
	VFMADD231SD (SI)(AX*8), X0, X4
	VFMADD231SD (R8)(AX*8), X1, X4
	VFMADD231SD (R9)(AX*8), X2, X4
	VFMADD231SD (R10)(AX*8), X3, X4
	VMOVSD      X4, (DI)(AX*8)
	INCQ        AX
	CMPQ        AX, CX
	JLT         one

done:
	VZEROUPPER
	RET

#define UPDATE(offset, a, b, c) \
	VBROADCASTSD offset(SI), Y15 \
	VFMADD231PD  Y12, Y15, a \
	VFMADD231PD  Y13, Y15, b \
	VFMADD231PD  Y14, Y15, c

#define STORE(offset, a, b, c) \
	VMOVUPD a, offset(DI) \
	VMOVUPD b, (offset+32)(DI) \
	VMOVUPD c, (offset+64)(DI)

// func tileAVX(dst, a, b *float64, depth int)
TEXT ·tileAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ depth+24(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)
	ZERO4(Y8, Y9, Y10, Y11)

next:
	VMOVUPD (DX), Y12
	VMOVUPD 32(DX), Y13
	VMOVUPD 64(DX), Y14
	UPDATE(0, Y0, Y1, Y2)
	UPDATE(8, Y3, Y4, Y5)
	UPDATE(16, Y6, Y7, Y8)
	UPDATE(24, Y9, Y10, Y11)
	ADDQ    $96, SI
	ADDQ    $96, DX
	DECQ    CX
	JNZ     next

	STORE(0, Y0, Y1, Y2)
	STORE(96, Y3, Y4, Y5)
	STORE(192, Y6, Y7, Y8)
	STORE(288, Y9, Y10, Y11)
	VZEROUPPER
	RET

#define DIAGONAL(offset, sum) \
	VMOVUPD     offset(SI), Y8 \
	VFMADD231PD offset(DX)(AX*8), Y8, sum

// func chunkAVX(dst *[16]float64, values, x *float64, offsets *int, count int)
TEXT ·chunkAVX(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ values+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ offsets+24(FP), BX
	MOVQ count+32(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)

next:
	MOVQ (BX), AX
	DIAGONAL(0, Y0)
	DIAGONAL(32, Y1)
	DIAGONAL(64, Y2)
	DIAGONAL(96, Y3)
	ADDQ $128, SI
	ADDQ $8, BX
	DECQ CX
	JNZ  next

	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VZEROUPPER
	RET

//go:build !purego

#include "textflag.h"

// ROW adds one entry of a, times a row of the panel in Y12 and Y13, to a row of the tile.
#define ROW(entry, left, right) \
	VBROADCASTSD entry, Y14     \
	VFMADD231PD  Y12, Y14, left \
	VFMADD231PD  Y13, Y14, right

// STORE adds alpha, in Y15, times a row of the tile to c, and moves to c's next row.
#define STORE(left, right) \
	VFMADD213PD (DI), Y15, left    \
	VFMADD213PD 32(DI), Y15, right \
	VMOVUPD     left, (DI)         \
	VMOVUPD     right, 32(DI)      \
	LEAQ        (DI)(DX*8), DI

#define ZERO(left, right) \
	VXORPD left, left, left \
	VXORPD right, right, right

// The tile of 6 by 8 stays in Y0 to Y11 throughout.
TEXT ·kernelAVX2(SB), NOSPLIT, $0-64
	MOVQ a+24(FP), SI
	MOVQ offsets+32(FP), AX
	MOVQ 8(AX), R8
	MOVQ 16(AX), R9
	MOVQ 24(AX), R10
	MOVQ 32(AX), R11
	MOVQ 40(AX), R12
	MOVQ across+40(FP), DX
	MOVQ panel+48(FP), BX
	MOVQ n+56(FP), CX
	ZERO(Y0, Y1)
	ZERO(Y2, Y3)
	ZERO(Y4, Y5)
	ZERO(Y6, Y7)
	ZERO(Y8, Y9)
	ZERO(Y10, Y11)

loop:
	VMOVUPD (BX), Y12
	VMOVUPD 32(BX), Y13
	ROW((SI), Y0, Y1)
	ROW((SI)(R8*8), Y2, Y3)
	ROW((SI)(R9*8), Y4, Y5)
	ROW((SI)(R10*8), Y6, Y7)
	ROW((SI)(R11*8), Y8, Y9)
	ROW((SI)(R12*8), Y10, Y11)
	LEAQ    (SI)(DX*8), SI
	ADDQ    $64, BX
	DECQ    CX
	JNZ     loop

	MOVQ         c+0(FP), DI
	MOVQ         cDown+8(FP), DX
	VBROADCASTSD alpha+16(FP), Y15
	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	STORE(Y8, Y9)
	STORE(Y10, Y11)
	VZEROUPPER
	RET

// Two sums take turns, so that each addition need not wait for the last.
TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	ZERO(Y0, Y1)

loop:
	VMOVUPD     -32(SI)(CX*8), Y2
	VFMADD231PD -32(DI)(CX*8), Y2, Y0
	SUBQ        $4, CX
	JZ          sum
	VMOVUPD     -32(SI)(CX*8), Y2
	VFMADD231PD -32(DI)(CX*8), Y2, Y1
	SUBQ        $4, CX
	JNZ         loop

sum:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+24(FP)
	RET

TEXT ·addScaledAVX2(SB), NOSPLIT, $0-32
	MOVQ         y+0(FP), DI
	VBROADCASTSD alpha+8(FP), Y0
	MOVQ         x+16(FP), SI
	MOVQ         n+24(FP), CX

loop:
	VMOVUPD     -32(SI)(CX*8), Y1
	VFMADD213PD -32(DI)(CX*8), Y0, Y1
	VMOVUPD     Y1, -32(DI)(CX*8)
	SUBQ        $4, CX
	JNZ         loop
	VZEROUPPER
	RET

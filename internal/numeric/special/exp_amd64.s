//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define TAYLOR(j) VFMADD213PD.BCST (expTable_taylor+8*j)(BX), Z0, Z3

// K1 picks the entries that exist among 8. VMAXPD and VMINPD keep a NaN in their first operand.
TEXT ·expsAVX512(SB), NOSPLIT, $0-48
	MOVQ         out+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD scale+24(FP), Z8
	VBROADCASTSD shift+32(FP), Z9
	MOVQ         c+40(FP), BX
	VBROADCASTSD expTable_least(BX), Z10
	VBROADCASTSD expTable_most(BX), Z11
	VBROADCASTSD expTable_rounder(BX), Z12
	MOVQ         $0xff, AX

loop:
	CMPQ  CX, $8
	JGE   load
	BZHIQ CX, AX, AX

load:
	KMOVW       AX, K1
	VMOVUPD.Z   (SI), K1, Z0
	VFMADD213PD Z9, Z8, Z0
	VMAXPD      Z0, Z10, Z0
	VMINPD      Z0, Z11, Z0

	// Z2 is k/8, Z1 is 2^(j/8), and Z0 becomes r.
	VMOVAPD           Z12, Z1
	VFMADD231PD.BCST  expTable_perLog2(BX), Z0, Z1
	VSUBPD            Z12, Z1, Z2
	VPERMPD           expTable_powers(BX), Z1, Z1
	VFNMADD231PD.BCST expTable_log2High(BX), Z2, Z0
	VFNMADD231PD.BCST expTable_log2Low(BX), Z2, Z0

	// Z3 becomes exp(r) − 1.
	VBROADCASTSD (expTable_taylor+8*7)(BX), Z3
	TAYLOR(6)
	TAYLOR(5)
	TAYLOR(4)
	TAYLOR(3)
	TAYLOR(2)
	TAYLOR(1)
	TAYLOR(0)
	VMULPD       Z0, Z3, Z3

	VFMADD213PD Z1, Z1, Z3
	VSCALEFPD   Z2, Z3, Z3
	VMOVUPD     Z3, K1, (DI)
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $8, CX
	JGT         loop
	VZEROUPPER
	RET

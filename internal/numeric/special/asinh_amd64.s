//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SERIES(j) VFMADD213PD.BCST (logTable_series+8*j)(BX), Z4, Z5

// K1 picks the entries that exist among 8.
TEXT ·asinhsAVX512(SB), NOSPLIT, $0-32
	MOVQ         x+0(FP), SI
	MOVQ         n+8(FP), CX
	VBROADCASTSD scale+16(FP), Z8
	MOVQ         c+24(FP), BX
	VBROADCASTSD logTable_one(BX), Z9
	VBROADCASTSD logTable_sign(BX), Z10
	MOVQ         $0xff, AX

loop:
	CMPQ  CX, $8
	JGE   load
	BZHIQ CX, AX, AX

load:
	KMOVW    AX, K1
	VMULPD.Z (SI), Z8, K1, Z0
	VPANDNQ  Z0, Z10, Z1
	VPANDQ   Z0, Z10, Z0

	// Z0 is the sign. Z1 becomes y = |x| + √(1 + x²), but where K2 is off: there y is |x|, and k takes the 2.
	VCMPPD.BCST $1, logTable_huge(BX), Z1, K2
	KNOTW       K2, K3
	VMOVAPD     Z9, Z2
	VFMADD231PD Z1, Z1, Z2
	VSQRTPD     Z2, Z2
	VADDPD      Z2, Z1, K2, Z1

	// Z2 is k, and Z1 becomes m.
	VGETEXPPD   Z1, Z2
	VGETMANTPD  $3, Z1, Z1
	VCMPPD      $1, Z9, Z1, K2
	VADDPD      Z9, Z2, K2, Z2
	VADDPD      Z9, Z2, K3, Z2

	// Z3 is (m − 1)/(m + 1), and Z4 its square.
	VSUBPD       Z9, Z1, Z3
	VADDPD       Z9, Z1, Z1
	VDIVPD       Z1, Z3, Z3
	VMULPD       Z3, Z3, Z4
	VBROADCASTSD (logTable_series+8*10)(BX), Z5
	SERIES(9)
	SERIES(8)
	SERIES(7)
	SERIES(6)
	SERIES(5)
	SERIES(4)
	SERIES(3)
	SERIES(2)
	SERIES(1)
	SERIES(0)
	VMULPD       Z3, Z5, Z5

	VFMADD231PD.BCST logTable_log2(BX), Z2, Z5
	VPORQ            Z0, Z5, Z5
	VMOVUPD          Z5, K1, (SI)
	ADDQ             $64, SI
	SUBQ             $8, CX
	JGT              loop
	VZEROUPPER
	RET

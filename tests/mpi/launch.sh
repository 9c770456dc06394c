#!/bin/sh
# launch.sh RANKS COMMAND...: runs the ranks on this machine alone, over shared memory and loopback.
# There may be more of them than cores, and root may start them, as in a container.
ranks=$1
shift
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_plm=isolated OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_if_include=lo
# After a failure, mpirun would wait a second before each signal.
export OMPI_MCA_odls_base_sigkill_timeout=0
[ "$ranks" -le "$(nproc)" ] || export OMPI_MCA_mpi_yield_when_idle=1
exec mpirun --quiet --oversubscribe --bind-to none -n "$ranks" "$@"

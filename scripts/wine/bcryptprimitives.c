/* Rust's standard library takes random numbers from ProcessPrng. Windows 10 has that function, but Wine 8 does not.
 * This DLL supplies it for the trial, and is not needed on Windows. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return RtlGenRandom(bytes, (ULONG)count); }

/* What Wine 8 lacks to run Deno. It is loaded as bcryptprimitives.dll. */
#include <windows.h>
#include <string.h>
/* No bcryptprimitives.dll. */
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE p, SIZE_T n) { return SystemFunction036(p, n); }
/* V8 dies in "SegmentedTable::InitializeTable" unless it is told that there is no VirtualAlloc2. */
static FARPROC WINAPI lookup(HMODULE m, LPCSTR name) {
  return (ULONG_PTR)name >> 16 && !strcmp(name, "VirtualAlloc2") ? NULL : GetProcAddress(m, name);
}
/* Rust unlocks twice, and expects ERROR_NOT_LOCKED the second time. */
static BOOL WINAPI unlock(HANDLE h, DWORD a, DWORD b, DWORD c, DWORD d) {
  if (UnlockFile(h, a, b, c, d)) return TRUE;
  if (GetLastError() == ERROR_LOCK_VIOLATION) SetLastError(ERROR_NOT_LOCKED);
  return FALSE;
}
/* No file information for a pipe. Wine 10 answers with zeros for a pipe made by cmd. */
static BOOL WINAPI information(HANDLE h, BY_HANDLE_FILE_INFORMATION *info) {
  if (GetFileInformationByHandle(h, info)) return TRUE;
  DWORD error = GetLastError();
  if (GetFileType(h) != FILE_TYPE_PIPE) return SetLastError(error), FALSE;
  *info = (BY_HANDLE_FILE_INFORMATION){ .dwFileAttributes = FILE_ATTRIBUTE_NORMAL, .nNumberOfLinks = 1 };
  return TRUE;
}
/* Having waited for a callback to end, it still reports that one is pending. */
static BOOL WINAPI unregister(HANDLE wait, HANDLE event) {
  return UnregisterWaitEx(wait, event) || GetLastError() == ERROR_IO_PENDING;
}
static void hook(const char *name, void *ours) {
  BYTE *exe = (BYTE *)GetModuleHandleA(NULL);
  IMAGE_NT_HEADERS *nt = (void *)(exe + ((IMAGE_DOS_HEADER *)exe)->e_lfanew);
  IMAGE_DATA_DIRECTORY iat = nt->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IAT];
  void **slot = (void **)(exe + iat.VirtualAddress), *real = GetProcAddress(GetModuleHandleA("kernel32"), name);
  DWORD old;
  VirtualProtect(slot, iat.Size, PAGE_READWRITE, &old);
  for (DWORD i = 0; i < iat.Size / sizeof *slot; i++) if (slot[i] == real) slot[i] = ours;
  VirtualProtect(slot, iat.Size, old, &old);
}
BOOL WINAPI DllMain(HINSTANCE self, DWORD why, LPVOID unused) {
  if (why != DLL_PROCESS_ATTACH) return TRUE;
  hook("GetProcAddress", lookup), hook("UnlockFile", unlock);
  hook("GetFileInformationByHandle", information), hook("UnregisterWaitEx", unregister);
  return TRUE;
}

; A per-user installer. package.py gives VERSION, FOLDER, ICON and OUTPUT.

; Wine without 32-bit support needs a 64-bit installer; NSIS for Windows has only 32-bit stubs.
!if /FileExists "${NSISDIR}/Stubs/lzma_solid-amd64-unicode"
  Target amd64-unicode
!else
  Target x86-unicode
!endif
SetCompressor /SOLID lzma
; The two programs hold the same Python archive. With this much memory the second costs nothing.
SetCompressorDictSize 32
RequestExecutionLevel user
ManifestDPIAware true

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define PRODUCT "農作物保險費率試算"
!define PROGRAM "$INSTDIR\cropins-gui.exe"
!define SHORTCUT "$SMPROGRAMS\${PRODUCT}.lnk"
!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\cropins"
!define CLASSES "Software\Classes"
!define SEASON "cropins.season"

Name "${PRODUCT}"
OutFile "${OUTPUT}"
BrandingText "cropins ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\cropins"
InstallDirRegKey HKCU "${KEY}" InstallLocation
AllowSkipFiles off

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_DIRECTORYPAGE_TEXT_TOP "程式只安裝給目前的使用者，不需要系統管理員權限，也不需要網路。$\n$\n若已裝有舊版，會直接更新，您的檔案與設定都會保留。"
!define MUI_FINISHPAGE_TEXT "安裝完成。日後請從「開始」功能表開啟「${PRODUCT}」。"
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!define MUI_FINISHPAGE_RUN_TEXT "立即開啟"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "即將移除程式。您儲存的檔案與設定都會保留。"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE TradChinese

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=${LANG_TRADCHINESE} ProductName "cropins ${PRODUCT}"
VIAddVersionKey /LANG=${LANG_TRADCHINESE} ProductVersion "${VERSION}"
VIAddVersionKey /LANG=${LANG_TRADCHINESE} FileDescription "${PRODUCT} 安裝程式"
VIAddVersionKey /LANG=${LANG_TRADCHINESE} FileVersion "${VERSION}"
VIAddVersionKey /LANG=${LANG_TRADCHINESE} LegalCopyright ""

!macro Refuse TEXT
  MessageBox MB_OK|MB_ICONSTOP "${TEXT}" /SD IDOK
  SetErrorLevel 2
  Quit
!macroend

; Windows does not let a running program be opened for writing.
!macro RequireClosed FILE
  ${DoWhile} ${FileExists} "${FILE}"
    ClearErrors
    FileOpen $0 "${FILE}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "「${PRODUCT}」仍在執行，或它的資料夾無法寫入。請先存檔並關閉程式，再按「重試」。" /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Quit
    ${EndIf}
  ${Loop}
!macroend

; By name, since a user may have saved their own files beside the program.
!macro RemoveProgram
  !insertmacro RequireClosed "${PROGRAM}"
  !insertmacro RequireClosed "$INSTDIR\cropins.exe"
  RMDir /r "$INSTDIR\cropins-runtime"
  Delete "${PROGRAM}"
  Delete "$INSTDIR\cropins.exe"
  Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
!macroend

; Explorer keeps its list of file types until it is told that the list has changed.
!macro FileTypesChanged
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
  ${OrIfNot} ${AtLeastBuild} 17763
    !insertmacro Refuse "本程式需要 64 位元的 Windows 10（1809 版以上）或 Windows 11。"
  ${EndIf}
FunctionEnd

Section
  ; An old version's leftover library would be loaded in place of the new one.
  !insertmacro RemoveProgram
  CreateDirectory "$INSTDIR"
  ClearErrors
  WriteUninstaller "$INSTDIR\uninstall.exe"
  ${If} ${Errors}
    !insertmacro Refuse "無法寫入「$INSTDIR」。請重新執行安裝程式，並改用預設的資料夾。"
  ${EndIf}
  SetOutPath "$INSTDIR"
  File /r "${FOLDER}\*"

  ; The shortcut's working folder, so that nothing is saved among the program's files by default.
  SetOutPath "$DOCUMENTS"
  CreateShortcut "${SHORTCUT}" "${PROGRAM}"

  ; A double click opens a season. Under HKCU this needs no administrator.
  WriteRegStr HKCU "${CLASSES}\.cropins" "" "${SEASON}"
  WriteRegStr HKCU "${CLASSES}\${SEASON}" "" "農作物保險投保期"
  WriteRegStr HKCU "${CLASSES}\${SEASON}\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "${CLASSES}\${SEASON}\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro FileTypesChanged

  WriteRegStr HKCU "${KEY}" DisplayName "${PRODUCT}"
  WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${KEY}" DisplayIcon "${PROGRAM}"
  WriteRegStr HKCU "${KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${KEY}" NoModify 1
  WriteRegDWORD HKCU "${KEY}" NoRepair 1
  SectionGetSize 0 $0
  WriteRegDWORD HKCU "${KEY}" EstimatedSize $0
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "${SHORTCUT}"
  DeleteRegKey HKCU "${CLASSES}\.cropins"
  DeleteRegKey HKCU "${CLASSES}\${SEASON}"
  !insertmacro FileTypesChanged
  DeleteRegKey HKCU "${KEY}"
SectionEnd

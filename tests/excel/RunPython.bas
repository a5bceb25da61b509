Attribute VB_Name = "Main"
' Stands in for the xlwings add-in. A file in TEMP makes it act as on a Mac, or as with a missing interpreter.
Option Explicit

Private calls As Long

Public Function RunPython(ByVal pythonCommand As String)
    Dim request As String
    Dim handle As Integer
    ' LibreOffice would otherwise return what the last call did.
    RunPython = Empty
    If Dir(Environ("TEMP") & "/no-interpreter") <> "" Then
        RunPython = 0
        Exit Function
    End If
    calls = calls + 1
    request = Environ("TEMP") & "/request-" & calls
    handle = FreeFile
    Open request For Output As #handle
    Print #handle, ActiveWorkbook.Name
    Print #handle, pythonCommand
    Close #handle
    Shell Environ("ECS_TEST_PYTHON") & " -m tests.excel.run_python " & request
    If Dir(Environ("TEMP") & "/as-on-a-mac") <> "" Then Exit Function
    Do While Dir(request & ".done") = ""
        Wait 50
    Loop
    If Dir(request & ".error") <> "" Then RunPython = -1 Else RunPython = 0
End Function

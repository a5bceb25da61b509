Attribute VB_Name = "EcsRun"
' Starts a run, watches it, and has its results fetched. Every decision is Python's: see ecs_core/excel/job.py.
Option Explicit

' Seconds without news before Python is asked whether the worker lives, and before all hope is given up.
Private Const ASK_AFTER As Long = 8
Private Const GIVE_UP_AFTER As Long = 300
Private Const SET_UP As String = "Close Excel, run ecs setup in a terminal, and follow what it says."

' The run's folder, or "" when there is no run.
Private job As String
Private nextPoll As Date
Private lastNews As String
Private quietSeconds As Long
Private silent As Boolean

Public Sub BeginRun(ByVal task As String)
    If job <> "" Then
        Tell "This workbook has a run going already. Wait for it, or click Cancel."
        Exit Sub
    End If
    job = NewFolder()
    lastNews = ""
    quietSeconds = 0
    If job = "" Then
        Tell "Excel could not make a folder among its temporary files."
    ElseIf CallPython(task) Then
        EcsPoll
    End If
End Sub

' For ecs setup, whose Excel is hidden: nobody could close a message box.
Public Sub EcsTrial()
    silent = True
    BeginRun "check"
End Sub

Public Sub CancelRun()
    If job = "" Then
        MsgBox "There is no run to cancel.", vbInformation, "ECS Tool"
    Else
        MakeFile job, "cancel"
    End If
End Sub

' The status file has a line each for the state, the text to show, the sheet to go to, and a heartbeat.
Public Sub EcsPoll()
    If job = "" Then Exit Sub
    Dim news As String
    Dim lines() As String
    news = ReadFile(job, "status")
    If news = "" Then news = lastNews
    If news = lastNews Then quietSeconds = quietSeconds + 1 Else quietSeconds = 0
    lastNews = news
    lines = Split(news & vbLf & vbLf & vbLf, vbLf)
    If lines(0) = "done" Then
        EndRun
        ShowSheet lines(2)
        If lines(1) <> "" Then Tell lines(1)
        Exit Sub
    End If
    If quietSeconds >= GIVE_UP_AFTER Or (news = "" And quietSeconds >= GIVE_UP_AFTER \ 5) Then
        GiveUp "Python has stopped answering. " & SET_UP
        Exit Sub
    End If
    ShowProgress "ECS Tool, " & ThisWorkbook.Name & ": " & lines(1)
    If (lines(0) = "ready" And quietSeconds = 0) Or (lines(0) = "running" And quietSeconds Mod ASK_AFTER = ASK_AFTER - 1) Then
        If Not CallPython("finish") Then Exit Sub
    End If
    nextPoll = Now + TimeSerial(0, 0, 1)
    Application.OnTime nextPoll, PollMacro()
End Sub

' Excel runs this as the workbook closes. A poll left waiting would open it again.
Public Sub Auto_Close()
    If job = "" Then Exit Sub
    On Error Resume Next
    Application.OnTime nextPoll, PollMacro(), , False
    Abandon
    SetStatus "The run was stopped, because the workbook was being closed."
End Sub

' xlwings takes the active workbook for its caller. On Windows it waits and returns a number; on a Mac it does neither.
Private Function CallPython(ByVal action As String) As Boolean
    Dim before As Object
    Dim outcome As Variant
    On Error GoTo Failed
    Set before = ActiveWorkbook
    ThisWorkbook.Activate
    outcome = Application.Run("xlwings.xlam!RunPython", "from ecs_core.excel.buttons import press; press('" & _
        action & "', '" & AsHex(job) & "', '" & AsHex(ThisWorkbook.Name) & "')")
    On Error Resume Next
    If Not before Is Nothing Then before.Activate
    If Not IsEmpty(outcome) Then
        If outcome <> 0 Or Not HasFile(job, "status") Then
            GiveUp "Python did not start, or does not have ECS Tool. " & SET_UP
            Exit Function
        End If
    End If
    CallPython = True
    Exit Function
Failed:
    GiveUp "The xlwings add-in is missing or failed (" & Err.Description & "). " & SET_UP
End Function

Private Sub GiveUp(ByVal message As String)
    Abandon
    Tell message
End Sub

' A worker that sees this file clears up after itself. Where Python never started, there is none.
Private Sub Abandon()
    If HasFile(job, "status") Then MakeFile job, "abandon"
    EndRun
End Sub

Private Sub EndRun()
    RemoveFolder job
    job = ""
    Application.StatusBar = False
End Sub

' Excel refuses a long text, and an error here would end the polling.
Private Sub ShowProgress(ByVal message As String)
    On Error Resume Next
    Application.StatusBar = Left(message, 250)
End Sub

Private Sub ShowSheet(ByVal sheetName As String)
    On Error Resume Next
    If sheetName <> "" And ActiveWorkbook.Name = ThisWorkbook.Name Then ThisWorkbook.Worksheets(sheetName).Activate
End Sub

Private Sub Tell(ByVal message As String)
    SetStatus message
    If Not silent Then MsgBox message, vbExclamation, "ECS Tool"
End Sub

Private Sub SetStatus(ByVal message As String)
    On Error Resume Next
    ThisWorkbook.Names("ecs_status").RefersToRange.Value = message
End Sub

Private Function PollMacro() As String
    PollMacro = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!EcsPoll"
End Function

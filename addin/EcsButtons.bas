Attribute VB_Name = "EcsButtons"
' What each button does. The ribbon's callbacks take a control; the buttons on Start take nothing.
Option Explicit

Public Sub EcsCheck()
    BeginRun "check"
End Sub

Public Sub EcsDesign()
    BeginRun "design"
End Sub

Public Sub EcsSimulate()
    BeginRun "simulate"
End Sub

' Cancelled, the first dialog gives False and the second an empty text.
Public Sub EcsImport()
    Dim chosen As Variant
    Dim which As String
    chosen = Application.GetOpenFilename()
    If VarType(chosen) <> vbString Then Exit Sub
    which = InputBox("Which series is it, in what unit, and from which column? For example:" & vbLf & vbLf & _
        "Heat demand [MW] = total_heat_load" & vbLf & vbLf & _
        "Leave All if the file's headers already name their series, as in Heat demand [kW].", "ECS Tool", "All")
    If which <> "" Then ImportFile CStr(chosen), which
End Sub

Public Sub ImportFile(ByVal fullName As String, ByVal which As String)
    If LCase(Trim(which)) = "all" Then which = ""
    BeginRun "import-" & AsHex(fullName) & "-" & AsHex(which)
End Sub

Public Sub EcsStudy()
    BeginRun "study"
End Sub

Public Sub EcsPlan()
    BeginRun "plan"
End Sub

Public Sub EcsSystem()
    BeginRun "system"
End Sub

Public Sub EcsCancel()
    CancelRun
End Sub

Public Sub EcsScenario()
    JumpTo "ecs_scenario", "Add a row called Scenario to the Settings sheet, and type the scenario's name beside it."
End Sub

Public Sub EcsHelp()
    JumpTo "ecs_help", "The help was on the Start sheet. A new workbook has it: ecs new FILE.xlsm"
End Sub

Public Sub OnCheck(control As Object)
    EcsCheck
End Sub

Public Sub OnDesign(control As Object)
    EcsDesign
End Sub

Public Sub OnSimulate(control As Object)
    EcsSimulate
End Sub

Public Sub OnImport(control As Object)
    EcsImport
End Sub

Public Sub OnStudy(control As Object)
    EcsStudy
End Sub

Public Sub OnPlan(control As Object)
    EcsPlan
End Sub

Public Sub OnSystem(control As Object)
    EcsSystem
End Sub

Public Sub OnCancel(control As Object)
    EcsCancel
End Sub

Public Sub OnScenario(control As Object)
    EcsScenario
End Sub

Public Sub OnHelp(control As Object)
    EcsHelp
End Sub

Private Sub JumpTo(ByVal cellName As String, ByVal ifMissing As String)
    On Error GoTo Missing
    Dim target As Object
    Set target = ThisWorkbook.Names(cellName).RefersToRange
    target.Worksheet.Activate
    target.Select
    Exit Sub
Missing:
    MsgBox ifMissing, vbInformation, "ECS Tool"
End Sub

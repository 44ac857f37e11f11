@echo off
rem A double click starts SIMAT GUI on Windows. The first start installs its libraries.
setlocal
set "PYTHON=py -3"
call py -3 -c "pass" >nul 2>&1 || set "PYTHON=python"
call %PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1
if errorlevel 1 (
    echo SIMAT GUI needs Python 3.11 or later. Install it from python.org, then start again.
    pause
    exit /b 1
)
call %PYTHON% "%~dp0start.py" open %*
if errorlevel 1 pause

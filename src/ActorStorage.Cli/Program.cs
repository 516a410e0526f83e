using System.Globalization;
using System.Text;
using ActorStorage.Cli;
using ActorStorage.Cli.Shell;
using Serilog;
using Serilog.Events;

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
Log.Logger = new LoggerConfiguration()
    .WriteTo.Console(
        outputTemplate: "{Timestamp:HH:mm:ss.fff} {Level:w}: {Message:lj}{NewLine}{Exception}",
        formatProvider: CultureInfo.InvariantCulture,
        standardErrorFromLevel: LogEventLevel.Verbose,
        theme: Serilog.Sinks.SystemConsole.Themes.ConsoleTheme.None
    )
    .CreateLogger();
using var interrupts = new Interrupts();
return await Application.RunAsync(args, Console.Out, Console.Error, interrupts.Token);

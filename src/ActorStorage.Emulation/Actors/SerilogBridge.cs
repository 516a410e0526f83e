using Akka.Event;
using Serilog.Events;
using LogEvent = Akka.Event.LogEvent;

namespace ActorStorage.Emulation.Actors;

/// <summary>
/// Passes Akka's log to Serilog on the caller's thread. A logger that is an actor would stall in virtual time.
/// </summary>
internal sealed class SerilogBridge : MinimalLogger
{
    public static string Hocon { get; } =
        $$"""
            akka.stdout-logger-class = "{{typeof(SerilogBridge).AssemblyQualifiedName}}"
            akka.loggers = ["{{typeof(SerilogBridge).AssemblyQualifiedName}}"]
            akka.loglevel = WARNING
            akka.log-dead-letters = off
            akka.log-dead-letters-during-shutdown = off
            akka.coordinated-shutdown.run-by-clr-shutdown-hook = off

            """;

    protected override void Log(object message)
    {
        if (message is not LogEvent logged)
            return;
        var level = logged.LogLevel() switch
        {
            LogLevel.ErrorLevel => LogEventLevel.Error,
            LogLevel.WarningLevel => LogEventLevel.Warning,
            LogLevel.InfoLevel => LogEventLevel.Information,
            _ => LogEventLevel.Debug,
        };
        // A lost connection is an everyday event here, and its stack trace says nothing.
        var cause = logged.Cause?.GetType().Namespace == "Akka.Remote" ? null : logged.Cause;
        Serilog.Log.Write(level, cause, "{Source}: {Message:l}", logged.LogSource, logged.Message?.ToString());
    }
}

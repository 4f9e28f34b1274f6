<!-- A QuickFIX data dictionary for the FIX 4.2 that afterbell speaks: order entry and drop copy. -->
<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="SenderSubID" required="N"/>
    <field name="TargetSubID" required="N"/>
    <field name="DeliverToCompID" required="N"/>
    <field name="PossDupFlag" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OrigSendingTime" required="N"/>
  </header>
  <trailer>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N"/>
      <field name="NewSeqNo" required="Y"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="Password" required="N"/>
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="HandlInst" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="CrossTradeFlag" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="DisplayPrice" required="N"/>
      <field name="DisplayExecInst" required="N"/>
      <field name="DisplayPegDifference" required="N"/>
      <field name="LocateReqd" required="N"/>
      <field name="LocateBroker" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="Account" required="N"/>
      <field name="GroupId" required="N"/>
      <field name="CustomerType" required="N"/>
      <field name="Text" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="OrigClOrdID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="OrigClOrdID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="HandlInst" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="LocateReqd" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="DisplayPrice" required="N"/>
      <field name="DisplayExecInst" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="Account" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="PurgeRequest" msgtype="PQ" msgcat="app">
      <field name="Account" required="Y"/>
      <field name="PurgeRequestType" required="Y"/>
      <field name="ClientID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="Side" required="N"/>
      <field name="GroupId" required="N"/>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecTransType" required="Y"/>
      <field name="ExecRefID" required="N"/>
      <field name="ExecType" required="N"/>
      <field name="OrdStatus" required="Y"/>
      <field name="ExecBroker" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="LastShares" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="LeavesQty" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="Account" required="N"/>
      <field name="Price" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="GroupId" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
      <field name="LiquidityFlag" required="N"/>
      <group name="NoContraBrokers" required="N">
        <field name="ContraBroker" required="N"/>
      </group>
      <field name="ExecRestatementReason" required="N"/>
      <field name="ExtendedReasonCode" required="N"/>
      <field name="CustomerType" required="N"/>
      <field name="LastCapacity" required="N"/>
      <field name="LastMkt" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="CrossTradeFlag" required="N"/>
      <field name="UserRefNum" required="N"/>
      <field name="OrigUserRefNum" required="N"/>
      <field name="HandleInst" required="N"/>
      <field name="DiscretionPrice" required="N"/>
      <field name="DiscretionInst" required="N"/>
      <field name="DiscretionOffset" required="N"/>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejReason" required="N"/>
      <field name="CxlRejResponseTo" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="PurgeResponse" msgtype="PR" msgcat="app">
      <field name="Account" required="Y"/>
      <field name="PurgeRequestType" required="Y"/>
      <field name="PurgeResponse" required="Y"/>
      <field name="ClientID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="Side" required="N"/>
      <field name="GroupId" required="N"/>
      <field name="PurgeRejectReason" required="N"/>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N"/>
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectReason" required="Y"/>
      <field name="Text" required="N"/>
    </message>
  </messages>
  <components/>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="INT"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="INT"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="16" name="EndSeqNo" type="INT"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING"/>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="20" name="ExecTransType" type="CHAR"/>
    <field number="21" name="HandlInst" type="CHAR"/>
    <field number="29" name="LastCapacity" type="CHAR"/>
    <field number="30" name="LastMkt" type="STRING"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastShares" type="QTY"/>
    <field number="34" name="MsgSeqNum" type="INT"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="INT"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR"/>
    <field number="40" name="OrdType" type="CHAR"/>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="INT"/>
    <field number="47" name="Rule80A" type="CHAR"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR"/>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="CHAR"/>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="76" name="ExecBroker" type="STRING"/>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT"/>
    <field number="99" name="StopPx" type="PRICE"/>
    <field number="102" name="CxlRejReason" type="INT"/>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="109" name="ClientID" type="STRING"/>
    <field number="110" name="MinQty" type="QTY"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="114" name="LocateReqd" type="BOOLEAN"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="126" name="ExpireTime" type="STRING"/> <!-- a UTC time on an order, and seconds in the core drop -->
    <field number="128" name="DeliverToCompID" type="STRING"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="150" name="ExecType" type="CHAR"/>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="211" name="PegDifference" type="PRICEOFFSET"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="375" name="ContraBroker" type="STRING"/>
    <field number="378" name="ExecRestatementReason" type="INT"/>
    <field number="380" name="BusinessRejectReason" type="INT"/>
    <field number="382" name="NoContraBrokers" type="INT"/>
    <field number="388" name="DiscretionInst" type="CHAR"/>
    <field number="389" name="DiscretionOffset" type="PRICEOFFSET"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR"/>
    <field number="532" name="PurgeRejectReason" type="STRING"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="8020" name="DisplayRange" type="QTY"/>
    <field number="9140" name="DisplayInst" type="CHAR"/>
    <field number="9355" name="CrossTradeFlag" type="CHAR"/>
    <field number="9391" name="DisplayExecInst" type="CHAR"/>
    <field number="9392" name="DisplayPrice" type="PRICE"/>
    <field number="9396" name="DisplayPegDifference" type="PRICEOFFSET"/>
    <field number="9882" name="LiquidityFlag" type="CHAR"/>
    <field number="20001" name="UserRefNum" type="STRING"/>
    <field number="20003" name="HandleInst" type="CHAR"/>
    <field number="20006" name="CustomerType" type="CHAR"/>
    <field number="20007" name="OrigUserRefNum" type="STRING"/>
    <field number="20009" name="DiscretionPrice" type="PRICE"/>
    <field number="20107" name="GroupId" type="INT"/>
    <field number="21002" name="LocateBroker" type="STRING"/>
    <field number="22202" name="PurgeRequestType" type="CHAR"/>
    <field number="22203" name="PurgeResponse" type="CHAR"/>
    <field number="22204" name="ExtendedReasonCode" type="STRING"/>
  </fields>
</fix>
